// What the symbols of a matrix mean, by its data type and its FORMAT.
import { type Line, quote, type TextFile } from '../../../io/text/text-file.js';
import type { Entry, Warn } from '../alignment.js';
import { type Alphabet, DISCRETE, guessAlphabet, NUCLEIC, PROTEIN, takenAsUnknown } from '../alphabets.js';
import type { Format } from './format.js';
import { SEVERAL, symbolOf } from './rows.js';
import { rangeOf } from './sets.js';

const TYPES = new Map([
  ...['standard', 'restriction', 'binary'].map((name) => [name, DISCRETE] as const),
  ...['dna', 'rna', 'nucleotide'].map((name) => [name, NUCLEIC] as const),
  ['protein', PROTEIN],
]);
const ALPHABETS = [DISCRETE, NUCLEIC, PROTEIN];
const MIXED = /^mixed\((.*)\)$/;
/** Stands for the first species' state, and like `SEVERAL` is no character of Unicode. */
const MATCH = '\ufffe';
/** For a state that is written as we write an unknown one or a gap. */
const STAND_INS = new Map([
  ['?', '\ufdd0'],
  ['-', '\ufdd1'],
]);

const partsOf = (type: string): { name: string; range: string }[] => {
  let name = '';
  return (MIXED.exec(type)?.[1] ?? `${type}:1-.`).split(',').map((part) => {
    const colon = part.indexOf(':');
    if (colon >= 0) name = part.slice(0, colon);
    return { name, range: part.slice(colon + 1) };
  });
};

/** The first of the data types that has no discrete states, or that we do not know. */
export const unreadType = ({ type = 'standard' }: Format): string | undefined =>
  partsOf(type).find(({ name }) => !TYPES.has(name))?.name;

/** For each column, the place of its alphabet in `ALPHABETS`. */
function alphabetsOf(file: TextFile, line: Line, format: Format, rows: Entry[]): Int8Array {
  const { length } = rows[0].sequence;
  const places = new Int8Array(length).fill(-1);
  if (format.type === undefined && format.symbols === undefined && !format.respectsCase)
    return places.fill(ALPHABETS.indexOf(guessAlphabet(rows.map(({ sequence }) => sequence.toUpperCase()))));
  for (const { name, range } of partsOf(format.type ?? 'standard')) {
    const { first, last, step } =
      rangeOf(range, length) ?? file.fail(line, `${quote(range)} is no range of the ${length} characters`);
    const place = ALPHABETS.indexOf(TYPES.get(name) ?? DISCRETE);
    for (let column = first; column <= last; column += step) {
      if (places[column - 1] >= 0) file.fail(line, `character ${column} has two data types`);
      places[column - 1] = place;
    }
  }
  if (places.includes(-1)) file.fail(line, `character ${places.indexOf(-1) + 1} has no data type`);
  return places;
}

/** A state, `?`, `-`, `MATCH` or `SEVERAL`, or nothing if the file has not declared the symbol. */
function meaningOf(
  written: string,
  format: Format,
  alphabet: Alphabet,
  mayEquate = true,
): string | undefined {
  const fold = (text = ''): string =>
    format.respectsCase && alphabet === DISCRETE ? text : text.replace(/[a-z]/g, (one) => one.toUpperCase());
  const symbol = fold(written);
  const equated = (name: string): string | undefined => {
    const meaning = mayEquate ? format.equates.get(name) : undefined;
    return meaning && meaningOf(symbolOf(meaning), format, alphabet, false);
  };
  if (symbol === SEVERAL) return SEVERAL;
  if (symbol === fold(format.gap)) return '-';
  if (symbol === fold(format.missing ?? '?')) return '?';
  if (symbol === fold(format.match)) return MATCH;
  // Case always counts in EQUATE, but another case is better than no meaning.
  if (mayEquate && format.equates.has(written)) return equated(written);
  // Programs list the codes among the symbols of DNA too, and do not mean them as states.
  if (alphabet.unknown.includes(symbol)) return '?';
  if (alphabet.ambiguous.includes(symbol)) return SEVERAL;
  if (alphabet === NUCLEIC && symbol === 'U') return 'T';
  const usual = alphabet === DISCRETE && format.symbols !== undefined ? '' : alphabet.states;
  if ((usual + fold(format.symbols)).includes(symbol)) return STAND_INS.get(symbol) ?? symbol;
  const otherCase =
    fold(written.toLowerCase()) === symbol && (equated(symbol) ?? equated(written.toLowerCase()));
  return otherCase || { '?': '?', '-': '-', '~': '-', '.': MATCH }[symbol];
}

/** Rewrites the rows, which have one length, so that each symbol is a state, `?` or `-`. */
export function resolveStates(file: TextFile, line: Line, format: Format, rows: Entry[], warn: Warn): void {
  if (format.gap !== undefined && format.gap === format.missing)
    warn(file.warning(line, 'MISSING and GAP are one symbol, which is taken as a gap: see --gaps'));
  const places = alphabetsOf(file, line, format, rows);
  const undeclared = new Set<string>();
  const learn = (written: string, alphabet: Alphabet, row: Entry): string => {
    const meaning = meaningOf(written, format, alphabet);
    if (meaning !== undefined) return meaning;
    const cause = `the sequence of ${quote(row.name)} has the symbol ${quote(written)}`;
    const target = symbolOf(format.equates.get(written) ?? written);
    if (!/[a-z\d*]/i.test(target)) file.fail(row.line, cause);
    const state = format.respectsCase && alphabet === DISCRETE ? target : target.toUpperCase();
    if (!undeclared.has(state))
      warn(file.warning(row.line, `${cause}, which is not declared, and is taken as a state`));
    undeclared.add(state);
    return state;
  };

  const [match, several, unknown] = [MATCH, SEVERAL, '?'].map((symbol) => symbol.charCodeAt(0));
  const learnt = ALPHABETS.map((): (number | undefined)[] => []);
  const [first, other] = [new Uint16Array(places.length), new Uint16Array(places.length)];
  let hasSeveral = false;
  let hasUnmatched = false;
  for (const row of rows) {
    const { sequence } = row;
    const states = row === rows[0] ? first : other;
    for (let at = 0; at < places.length; at++) {
      const state = (learnt[places[at]][sequence.charCodeAt(at)] ??= learn(
        sequence[at],
        ALPHABETS[places[at]],
        row,
      ).charCodeAt(0));
      const isUnmatched = state === match && states === first;
      if (isUnmatched && !hasUnmatched)
        warn(
          file.warning(
            row.line,
            `${quote(sequence[at])} means "as in the first species", and in that one is taken for a gap`,
          ),
        );
      hasUnmatched ||= isUnmatched;
      if (state === several && !hasSeveral)
        warn(file.warning(row.line, takenAsUnknown(quote(row.name), at + 1)));
      hasSeveral ||= state === several;
      states[at] = isUnmatched
        ? '-'.charCodeAt(0)
        : state === match
          ? first[at]
          : state === several
            ? unknown
            : state;
    }
    row.sequence = textOf(states);
  }
}

/** In pieces, since a call takes only so many arguments. */
function textOf(units: Uint16Array): string {
  const pieces: string[] = [];
  for (let at = 0; at < units.length; at += 8192)
    pieces.push(Reflect.apply(String.fromCharCode, undefined, units.subarray(at, at + 8192)) as string);
  return pieces.join('');
}
