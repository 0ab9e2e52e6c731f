// The first records of a file, as one dialect would read them.
import { textBetween } from '../reading/record-format.js';
import { NEVER_ENDS, QUOTED, SPANS_LINES } from '../scanner/layout.js';
import { type Dialect, Scanner } from '../scanner/scanner.js';
import { quote } from '../text/text-file.js';

/** How many records a sample has, not counting those that start with `#`. */
const SAMPLE_RECORDS = 100;

export interface SampleRecord {
  /** The offsets of the record's first byte and of its last line feed. */
  readonly start: number;
  readonly end: number;
  readonly text: string;
  readonly cells: string[];
  /** How many cells the record has, not counting empty ones at its end. */
  readonly filled: number;
  /** What is wrong with the record's quotes, if anything is. */
  readonly fault: string | undefined;
  /** The record has a cell whose quotes are surely not text. */
  readonly showsQuotes: boolean;
}

export function quoteFault(scanner: Scanner, row: number): string | undefined {
  const stray = scanner.strayTextOf(row);
  if (scanner.flagsOf(row) & NEVER_ENDS) return 'a quoted cell never ends';
  return stray === undefined ? undefined : `${quote(stray)} follows a closing quote`;
}

/** Whether each line of a record would be a row of its own if its quotes were text. */
export function linesAreRows(text: string, { delimiter }: Dialect, width: number): boolean {
  const widthOf = (line: string): number =>
    (delimiter === ' ' ? line.trim().split(/\s+/) : line.split(delimiter)).length;
  return width > 1 && text.split('\n').every((line) => widthOf(line) === width);
}

/** @param isAll The file has no more lines, so a cell that does not end in these never does. */
export function sampleOf(lines: Buffer, isAll: boolean, dialect: Dialect): SampleRecord[] {
  return Scanner.borrow({ dialect, maxRows: SAMPLE_RECORDS }, lines, (scanner) => {
    const sample: SampleRecord[] = [];
    for (let left = SAMPLE_RECORDS; left > 0 && scanner.split();) {
      for (let row = 0; row < scanner.count && left > 0; row++) {
        const flags = scanner.flagsOf(row);
        if (flags & NEVER_ENDS && !isAll) break;
        const [start, end, cells] = [scanner.startOf(row), scanner.endOf(row), scanner.textsOf(row)];
        const [text, fault] = [textBetween(lines, start, end), quoteFault(scanner, row)];
        const isDoubtful =
          fault !== undefined || ((flags & SPANS_LINES) !== 0 && linesAreRows(text, dialect, cells.length));
        const showsQuotes =
          !isDoubtful && cells.some((_, i) => scanner.kindOf(scanner.cellOf(row, i)) === QUOTED);
        sample.push({
          start,
          end,
          text,
          cells,
          filled: cells.findLastIndex(Boolean) + 1,
          fault,
          showsQuotes,
        });
        if (!text.startsWith('#')) left--;
      }
    }
    return sample;
  });
}
