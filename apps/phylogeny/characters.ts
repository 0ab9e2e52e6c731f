import { InputError } from '../../io/text/input-error.js';
import type { Alignment } from './alignment.js';
import { DISCRETE, guessAlphabet, NUCLEIC } from './alphabets.js';

/** More than this many different characters are far beyond what the search can finish. */
const MAX_CHARACTERS = 4096;

/** A set of species, one bit each. */
export type Species = bigint;

/**
 * The sets of species that share each state. A state that one species alone has is left out, like an unknown one: neither
 * rules out any tree.
 */
export type Character = readonly Species[];

export interface Coding {
  /** The columns to use, counted from 1. The default is all. */
  readonly characters?: readonly (readonly [first: number, last: number])[];
  /** The default is what the file says, or else a state. */
  readonly gaps?: Alignment['gaps'];
}

export interface Characters {
  /** The different characters that rule out some tree. */
  readonly distinct: Character[];
  /** For each of those, the columns that have it. */
  readonly columns: number[][];
  /** The columns that fit every tree, and so belong to every maximal set. */
  readonly free: number[];
}

export function encodeCharacters(
  alignment: Alignment,
  { characters, gaps = alignment.gaps ?? 'state' }: Coding = {},
): Characters {
  const { sequences, isResolved, isExcluded } = alignment;
  const { length } = sequences[0];
  const alphabet = isResolved ? DISCRETE : guessAlphabet(sequences);
  const unknown = `?${alphabet.unknown}${alphabet.ambiguous}`;
  const beyond = characters?.find(([, last]) => last > length);
  if (beyond !== undefined)
    throw new InputError(`there is no character ${beyond[1]}: the sequences have ${length}`);

  const found = new Map<string, { character: Character; columns: number[] }>();
  const free: number[] = [];
  for (let column = 1; column <= length; column++) {
    if (characters?.some(([first, last]) => first <= column && column <= last) === false) continue;
    if (isExcluded?.[column - 1]) continue;
    const states = new Map<string, Species>();
    sequences.forEach((sequence, species) => {
      const written = sequence[column - 1];
      const symbol =
        written === '~' && !isResolved ? '-' : alphabet === NUCLEIC && written === 'U' ? 'T' : written;
      if (unknown.includes(symbol) || (symbol === '-' && gaps === 'missing')) return;
      states.set(symbol, (states.get(symbol) ?? 0n) | (1n << BigInt(species)));
    });
    const character = [...states.values()].filter(isSeveral);
    if (character.length < 2) free.push(column);
    else if (found.get(character.join())?.columns.push(column) === undefined)
      found.set(character.join(), { character, columns: [column] });
  }
  if (found.size + free.length === 0) throw new InputError('the file excludes all of the chosen characters');
  if (found.size > MAX_CHARACTERS) {
    throw new InputError(
      `there are ${found.size} different informative characters: choose at most ${MAX_CHARACTERS} with --characters`,
    );
  }
  const all = [...found.values()];
  return {
    distinct: all.map(({ character }) => character),
    columns: all.map(({ columns }) => columns),
    free,
  };
}

export const isSeveral = (species: Species): boolean => (species & (species - 1n)) !== 0n;

export function membersOf(species: Species): Species[] {
  const members: Species[] = [];
  for (let rest = species; rest !== 0n; rest &= rest - 1n) members.push(rest & -rest);
  return members;
}
