import { composed } from '../../lib/codecs/composition.js';
import { type Line, quote, type TextFile } from '../../io/text/text-file.js';
import { guessAlphabet, takenAsUnknown } from './alphabets.js';

/** A set of species has a bit for each, so the time to make one grows with their square. */
export const MAX_SPECIES = 100_000;
/** What is no symbol in a format that declares none. */
export const STRANGE = /[^A-Za-z0-9?*.~-]/u;

export type Warn = (text: string) => void;

/** Species and their sequences, all of one length, with one symbol for each character. */
export interface Alignment {
  readonly names: string[];
  readonly sequences: string[];
  /** Whether every symbol but `?` and `-` is a state. Otherwise they are in upper case, and their alphabet is guessed. */
  readonly isResolved?: boolean;
  /** A 1 for each column that the file leaves out. The others keep their numbers. */
  readonly isExcluded?: Uint8Array | undefined;
  /** What a gap is, if the file says. */
  readonly gaps?: 'state' | 'missing' | undefined;
}

/** A species as a reader collects it. */
export interface Entry {
  readonly name: string;
  readonly line: Line;
  sequence: string;
}

/**
 * Checks what all formats require.
 * @param keyOf Gives the same for names that are one.
 */
export function checkEntries(file: TextFile, entries: Entry[], length: number, keyOf = composed): void {
  if (entries.length === 0 || length === 0) file.fail(undefined, 'there are no sequences');
  if (entries.length > MAX_SPECIES)
    file.fail(entries[MAX_SPECIES].line, `there are more than ${MAX_SPECIES} species`);
  const seen = new Set<string>();
  for (const { name, line, sequence } of entries) {
    if (name === '') file.fail(line, 'a species has no name');
    if (seen.has(keyOf(name))) file.fail(line, `two species are named ${quote(name)}`);
    seen.add(keyOf(name));
    if (sequence.length !== length)
      file.fail(line, `${quote(name)} has ${sequence.length} characters, where ${length} were expected`);
  }
}

/** For a format that declares no symbols. It replaces a dot, which means "as in the first species". */
export function align(
  file: TextFile,
  entries: Entry[],
  warn: Warn,
  length = entries.at(0)?.sequence.length ?? 0,
): Alignment {
  for (const { name, line, sequence } of entries) {
    const strange = STRANGE.exec(sequence)?.[0];
    if (strange !== undefined)
      file.fail(line, `the sequence of ${quote(name)} has the symbol ${quote(strange)}`);
  }
  checkEntries(file, entries, length);
  const first = entries[0].sequence.toUpperCase();
  if (first.includes('.'))
    warn(
      file.warning(
        entries[0].line,
        "a dot is taken as a gap in the first species, and below as the first species' state",
      ),
    );
  const sequences = entries.map(({ sequence }) =>
    sequence
      .toUpperCase()
      .replace(/\./g, (_, column: number) => (first[column] === '.' ? '-' : first[column])),
  );

  const ambiguous = new RegExp(`[${guessAlphabet(sequences).ambiguous}]`);
  const at = sequences.findIndex((sequence) => ambiguous.test(sequence));
  if (at >= 0)
    warn(
      file.warning(
        entries[at].line,
        takenAsUnknown(quote(entries[at].name), sequences[at].search(ambiguous) + 1),
      ),
    );
  return { names: entries.map(({ name }) => name), sequences };
}
