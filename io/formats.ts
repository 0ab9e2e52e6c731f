// Where records begin and end. Every record starts at the start of a line.
import { inspect } from 'node:util';

export const NEWLINE = 10;
const RETURN = 13;

/** Whether a record starts with this line, which is given without its ending. */
export type RecordRule = (line: Uint8Array) => boolean;

/** `Head` is what the start of a file says of the rest, as plain data. */
export interface Format<Head = undefined> {
  /** For the cost model: the reader takes each record apart. */
  readonly isParsed?: boolean;
  /**
   * Reads a file's head from its first whole lines.
   * @returns With it, how many bytes come before the first record.
   */
  open(
    bytes: Buffer,
    fail: (line: number | undefined, cause: string) => never,
  ): { head: Head; length: number };
  /** In lines that start with a record: where the last of them starts that is known to be a record's first, or 0. */
  lastStart(lines: Buffer, head: Head): number;
  /**
   * In lines from anywhere: where the first record starts, or -1 if more lines are needed to tell.
   * @param isInside They start inside a record, as `trace` has found.
   */
  firstStart(lines: Buffer, head: Head, isInside: boolean): number;
  /** If a line does not show whether it starts a record: whether lines end inside one, given whether they start so. */
  trace?(lines: Buffer, head: Head, isInside: boolean): boolean;
}

export function countLines(bytes: Buffer, end = bytes.length): number {
  let count = 0;
  for (let at = bytes.indexOf(NEWLINE); at >= 0 && at < end; at = bytes.indexOf(NEWLINE, at + 1)) count++;
  return count;
}

/** Where the line after the one at `at` starts, or the end. */
export const nextLine = (lines: Buffer, at: number): number => lines.indexOf(NEWLINE, at) + 1 || lines.length;

const previousLine = (lines: Buffer, at: number): number =>
  at < 2 ? 0 : lines.lastIndexOf(NEWLINE, at - 2) + 1;

function contentEnd(lines: Buffer, start: number, next: number): number {
  let end = next;
  while (end > start && (lines[end - 1] === NEWLINE || lines[end - 1] === RETURN)) end--;
  return end;
}

const open = (): { head: undefined; length: number } => ({ head: undefined, length: 0 });

/** @param startsAt Says so only if the lines show it. */
function byLines(startsAt: (lines: Buffer, at: number) => boolean): Format {
  return {
    open,
    lastStart(lines) {
      let at = previousLine(lines, lines.length);
      while (at > 0 && !startsAt(lines, at)) at = previousLine(lines, at);
      return at;
    },
    firstStart(lines) {
      for (let at = 0; at < lines.length; at = nextLine(lines, at)) if (startsAt(lines, at)) return at;
      return -1;
    },
  };
}

export const LINES: Format = { open, lastStart: (lines) => lines.length, firstStart: () => 0 };

const [AT, PLUS, GREATER] = Buffer.from('@+>');

/** A line of qualities may start with `@` too, but two lines after that comes a sequence, which never starts with `+`. */
const FASTQ = byLines(
  (lines, at) => lines[at] === AT && lines[nextLine(lines, nextLine(lines, at))] === PLUS,
);

/** The first fault in whole records of FASTQ, if there is one, and the place of its line. */
export function fastqFault(bytes: Buffer): { at: number; cause: string } | undefined {
  for (let at = 0; at < bytes.length;) {
    const sequence = nextLine(bytes, at);
    if (bytes[at] !== AT && bytes.toString('latin1', at, sequence).trim() === '') {
      at = sequence;
      continue;
    }
    if (bytes[at] !== AT) return { at, cause: 'a FASTQ record must start with @' };
    const plus = nextLine(bytes, sequence);
    if (plus === bytes.length) return { at, cause: 'the FASTQ record is cut short' };
    if (bytes[plus] !== PLUS)
      return {
        at: plus,
        cause: 'a line that starts with + must follow the sequence, which cannot be wrapped',
      };
    const qualities = nextLine(bytes, plus);
    at = nextLine(bytes, qualities);
    const [bases, marks] = [
      contentEnd(bytes, sequence, plus) - sequence,
      contentEnd(bytes, qualities, at) - qualities,
    ];
    if (bases !== marks) return { at: qualities, cause: `there are ${marks} qualities for ${bases} bases` };
  }
  return undefined;
}

export function formatOf(records: 'lines' | 'fasta' | 'fastq' | RecordRule): Format {
  if (typeof records === 'function')
    return byLines((lines, at) => records(lines.subarray(at, contentEnd(lines, at, nextLine(lines, at)))));
  if (records === 'lines') return LINES;
  if (records === 'fastq') return FASTQ;
  if (records === 'fasta') return byLines((lines, at) => lines[at] === GREATER);
  throw new TypeError(`records is 'lines', 'fasta', 'fastq' or a function, not ${inspect(records)}`);
}
