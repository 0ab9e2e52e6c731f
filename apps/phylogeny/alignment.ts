import { type Line, quote, type TextFile } from '../../text/text-file.js';

/** A set of species has a bit for each, so the time to make one grows with their square. */
export const MAX_SPECIES = 100_000;

/** Species and their sequences, all of one length: one upper-case symbol for each character. */
export interface Alignment {
  readonly names: string[];
  readonly sequences: string[];
  /** What the file says of itself, if it does. */
  readonly isNucleic?: boolean | undefined;
}

/** A species as a reader collects it. */
export interface Entry {
  readonly name: string;
  readonly line: Line;
  sequence: string;
}

/** Checks what all formats require, and replaces a dot, which means "as in the first species". */
export function align(
  file: TextFile,
  entries: Entry[],
  length = entries.at(0)?.sequence.length ?? 0,
): Alignment {
  if (entries.length === 0 || length === 0) file.fail(undefined, 'there are no sequences');
  if (entries.length > MAX_SPECIES)
    file.fail(entries[MAX_SPECIES].line, `there are more than ${MAX_SPECIES} species`);
  const seen = new Set<string>();
  const first = entries[0].sequence.toUpperCase();
  const sequences = entries.map(({ name, line, sequence }) => {
    const species = quote(name);
    if (name === '') file.fail(line, 'a species has no name');
    if (seen.has(name)) file.fail(line, `two species are named ${species}`);
    seen.add(name);
    const strange = /[^A-Za-z0-9?*.~-]/u.exec(sequence)?.[0];
    if (strange !== undefined) file.fail(line, `the sequence of ${species} has the symbol ${quote(strange)}`);
    if (sequence.length !== length)
      file.fail(line, `${species} has ${sequence.length} characters, where ${length} were expected`);
    return sequence
      .toUpperCase()
      .replace(/\./g, (_, column: number) => (first[column] === '.' ? '-' : first[column]));
  });
  return { names: entries.map(({ name }) => name), sequences };
}
