// A DATA or CHARACTERS block.
import { type Line, quote, type TextFile } from '../../../io/text/text-file.js';
import { checkEntries, type Entry, MAX_SPECIES, type Warn } from '../alignment.js';
import { readFormat } from './format.js';
import { readRows } from './rows.js';
import { Members } from './sets.js';
import { resolveStates, unreadType } from './states.js';
import { type Command, cutAt, isMark, type Naming, valueOf } from './words.js';

const MAX_LENGTH = 1e9;

export interface Block {
  /** In lower case, and empty for commands that are in no block. */
  readonly name: string;
  readonly commands: Command[];
}

export interface Matrix {
  readonly line: Line;
  readonly title: string | undefined;
  /** Each symbol is a state, `?` or `-`. */
  readonly rows: Entry[];
  readonly characters: Members;
}

export const named = (block: Block | undefined, name: string): Command[] =>
  block?.commands.filter((command) => command.name === name) ?? [];

export const titleOf = (block: Block): string | undefined => named(block, 'title').at(0)?.words.at(0)?.text;

/** The value of `name=` in the block's last command of a kind that has it. */
export const settingOf = (block: Block | undefined, command: string, name: string): string | undefined =>
  named(block, command)
    .map((one) => valueOf(one, name))
    .findLast((value) => value !== undefined);

export const listOf = (block: Block | undefined, command: string): string[] | undefined =>
  named(block, command)
    .at(-1)
    ?.words.map(({ text }) => text);

function* characterLabels(
  file: TextFile,
  block: Block,
  names: string[],
  warn: Warn,
): Generator<[number, string], void> {
  for (const [at, name] of names.entries()) yield [at + 1, name];
  for (const command of named(block, 'charstatelabels')) {
    const words = cutAt(/([,/])/, command.words);
    for (const [at, { text, line }] of words.entries()) {
      const label = words.at(at + 1);
      if (at > 0 && !isMark(words[at - 1], ',')) continue;
      if (label === undefined || isMark(label, '/') || isMark(label, ',') || isMark(words[at], ',')) continue;
      if (/^\d{1,9}$/.test(text)) yield [Number(text), label.text];
      else
        warn(
          file.warning(
            line,
            `in CHARSTATELABELS, ${quote(text)} is no character's number, so its label is left out`,
          ),
        );
    }
  }
}

/**
 * @param taxa The TAXA block that it refers to.
 * @returns The matrix, or why it is of a kind that we do not read.
 */
export function readMatrix(
  file: TextFile,
  block: Block,
  command: Command,
  taxa: Block | undefined,
  keyOf: Naming,
  warn: Warn,
): Matrix | string {
  const { line } = command;
  const format = readFormat(file, named(block, 'format'), warn);
  const type = unreadType(format);
  if (type !== undefined) return `the data type ${type} is not supported`;
  if (format.unsupported !== undefined) return format.unsupported;

  const length = file.integer(line, settingOf(block, 'dimensions', 'nchar'), 'NCHAR', 1, MAX_LENGTH);
  const names = listOf(block, 'taxlabels') ?? listOf(taxa, 'taxlabels') ?? [];
  const ntax = settingOf(block, 'dimensions', 'ntax') ?? settingOf(taxa, 'dimensions', 'ntax');
  const species =
    ntax === undefined ? names.length || undefined : file.integer(line, ntax, 'NTAX', 1, MAX_SPECIES);
  let labels = listOf(block, 'charlabels') ?? [];
  let rows: Entry[];
  if (format.isTransposed) {
    const count = species ?? file.fail(line, 'a transposed matrix needs NTAX');
    const columns = readRows(file, command, format, { length: count, count: length, names: labels, keyOf });
    for (const { name, line, sequence } of columns)
      if (sequence.length !== count)
        file.fail(
          line,
          `the character ${quote(name)} has ${sequence.length} species, where ${count} were expected`,
        );
    if (columns.length !== length)
      file.fail(line, `NCHAR is ${length}, but the matrix has ${columns.length} characters`);
    labels = columns.map(({ name }) => name);
    rows = Array.from({ length: count }, (_, at) => ({
      name: names.at(at) ?? `${at + 1}`,
      line,
      sequence: columns.map(({ sequence }) => sequence[at]).join(''),
    }));
  } else rows = readRows(file, command, format, { length, count: species, names, keyOf });

  checkEntries(file, rows, length, keyOf);
  if (species !== undefined && rows.length !== species)
    file.fail(line, `NTAX is ${species}, but the matrix has ${rows.length} species`);
  const listed = new Set(names);
  const stranger = names.length > 0 && rows.find(({ name }) => !listed.has(name));
  if (stranger) warn(file.warning(stranger.line, `${quote(stranger.name)} is not among the TAXLABELS`));
  resolveStates(file, line, format, rows, warn);
  return {
    line,
    title: titleOf(block),
    rows,
    characters: new Members(length, characterLabels(file, block, labels, warn)),
  };
}
