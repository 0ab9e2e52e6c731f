import { findDelimiter } from './text/delimited.js';
import { MAX_TITLE_LINES, quote } from './text/text-file.js';
import { decodeLines } from './decoding.js';
import { type Format, NEWLINE, nextLine } from './formats.js';

const [QUOTE, SPACE] = Buffer.from('" ');
const SAMPLE_RECORDS = 50;

export interface CsvHead {
  readonly delimiter: string;
  readonly names: string[];
}

/**
 * Goes through lines by their quotes alone. One opens a cell only at the cell's start, so an inch mark is text.
 * @param each Given each stretch that is outside all quoted cells, until it returns true.
 * @returns Whether the lines end inside a quoted cell.
 */
function scan(
  lines: Buffer,
  delimiter: string,
  isInside: boolean,
  each?: (start: number, end: number) => boolean,
): boolean {
  const separator = delimiter.charCodeAt(0);
  let start = 0;
  for (let at = lines.indexOf(QUOTE); at >= 0; at = lines.indexOf(QUOTE, at + 1)) {
    if (!isInside) {
      let before = at - 1;
      while (lines[before] === SPACE) before--;
      isInside = before < 0 || lines[before] === separator || lines[before] === NEWLINE;
      if (isInside && each?.(start, at)) return false;
    } else if (lines[at + 1] === QUOTE) at++;
    else {
      isInside = false;
      start = at;
    }
  }
  if (!isInside) each?.(start, lines.length);
  return isInside;
}

/** Where the record ends that the lines start in, or -1. */
function recordEnd(lines: Buffer, delimiter: string, isInside: boolean): number {
  let found = -1;
  scan(lines, delimiter, isInside, (start, end) => {
    const newline = lines.indexOf(NEWLINE, start);
    if (newline >= 0 && newline < end) found = newline + 1;
    return found >= 0;
  });
  return found;
}

/** Splits whole records into cells, one record at a time. */
export class CsvCells {
  /** The index of the line that the next record starts on. */
  next = 0;

  constructor(
    private readonly lines: string[],
    private readonly delimiter: string,
  ) {}

  /** Cells without quotes are trimmed. A line end in a cell becomes `\n`. It throws a `SyntaxError` for a bad record. */
  take(): string[] {
    const line = this.lines[this.next++];
    if (line.includes('"')) return this.takeQuoted(line);
    const cells = line.split(this.delimiter);
    for (let i = 0; i < cells.length; i++) cells[i] = cells[i].trim();
    return cells;
  }

  private takeQuoted(first: string): string[] {
    const { lines, delimiter } = this;
    const cells: string[] = [];
    let line = first;
    for (let at = 0; ;) {
      let quoted: string | undefined;
      while (line[at] === ' ') at++;
      if (line[at] === '"') {
        quoted = '';
        for (at++; ;) {
          const close = line.indexOf('"', at);
          if (close < 0) {
            if (this.next === lines.length) throw new SyntaxError('a quoted cell never ends');
            quoted += `${line.slice(at)}\n`;
            [line, at] = [lines[this.next++], 0];
            continue;
          }
          quoted += line.slice(at, close);
          at = close + 1;
          if (line[at] !== '"') break;
          quoted += line[at++];
        }
      }
      const end = line.indexOf(delimiter, at);
      const plain = line.slice(at, end < 0 ? undefined : end).trim();
      if (quoted !== undefined && plain !== '')
        throw new SyntaxError(`${quote(plain)} follows a closing quote`);
      cells.push(quoted ?? plain);
      if (end < 0) return cells;
      at = end + 1;
    }
  }
}

/** The first records that can be read, each with the index of its line. Empty ones are left out. */
function sampleOf(cells: CsvCells, lines: number): { line: number; next: number; cells: string[] }[] {
  const sample = [];
  try {
    while (cells.next < lines && sample.length < SAMPLE_RECORDS) {
      const record = { line: cells.next, cells: cells.take(), next: cells.next };
      if (record.cells.some((cell) => cell !== '')) sample.push(record);
    }
  } catch (error) {
    if (sample.length === 0) throw error;
  }
  return sample;
}

/** @param given The delimiter, unless it is to be found. */
export const csvFormat = (given: string | undefined): Format<CsvHead> => ({
  isParsed: true,
  open(bytes, fail) {
    const lines = decodeLines(bytes);
    const declared = /^sep=([;,|\t])\s*$/i.exec(lines[0] ?? '')?.[1];
    // Line ends inside cells would make their text pass for records.
    const bare = lines
      .join('\n')
      .replace(/"[^"]*"/g, '_')
      .split('\n', SAMPLE_RECORDS)
      .filter((line) => line.trim() !== '');
    const delimiter = given ?? declared ?? findDelimiter(bare) ?? ',';
    const cells = new CsvCells(lines, delimiter);
    cells.next = declared === undefined ? 0 : 1;
    let sample: ReturnType<typeof sampleOf> = [];
    try {
      sample = sampleOf(cells, lines.length);
    } catch (error) {
      fail(cells.next, `the header cannot be read: ${(error as Error).message}`);
    }
    if (sample.length === 0) return { head: { delimiter, names: [] }, length: bytes.length };

    // A title or a comment is one cell, above a table that has more.
    const width = ({ cells }: (typeof sample)[number]): number =>
      cells.findLastIndex((cell) => cell !== '') + 1;
    const isTable = 2 * sample.filter((record) => width(record) > 1).length > sample.length;
    const isTitle = (record: (typeof sample)[number]): boolean =>
      width(record) === 1 || record.cells[0].startsWith('# ');
    const header =
      (isTable && sample.slice(0, MAX_TITLE_LINES).find((record) => !isTitle(record))) || sample[0];
    const names = header.cells.slice(0, width(header));
    const twice = names.find((name, i) => names.indexOf(name) !== i);
    if (twice !== undefined) fail(header.line + 1, `the header has two columns named ${quote(twice)}`);
    let length = 0;
    for (let line = 0; line < header.next; line++) length = nextLine(bytes, length);
    return { head: { delimiter, names }, length };
  },

  lastStart(lines, { delimiter }) {
    let last = 0;
    let newline = lines.indexOf(NEWLINE);
    scan(lines, delimiter, false, (start, end) => {
      if (newline >= 0 && newline < start) newline = lines.indexOf(NEWLINE, start);
      if (newline >= 0 && newline < end) last = lines.lastIndexOf(NEWLINE, end - 1) + 1;
      return false;
    });
    return last;
  },
  firstStart: (lines, { delimiter }, isInside) => (isInside ? recordEnd(lines, delimiter, true) : 0),
  trace: (lines, { delimiter }, isInside) => scan(lines, delimiter, isInside),
});
