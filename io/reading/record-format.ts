// Where records begin and end. Every record starts at the start of a line.
import { inspect } from 'node:util';
import type { TextFile } from '../text/text-file.js';

export const LINE_FEED = 10;
const RETURN = 13;

/** Whether a record starts with this line, which is given without its ending. */
export type RecordRule = (line: Uint8Array) => boolean;

/** Whole records of one file, which are valid until they have been consumed. */
export interface RecordChunk<Head> {
  readonly bytes: Buffer;
  readonly head: Head;
  readonly path: string;
  /** The number of its first line, which may take long to find. */
  readonly line: () => number;
  /** A file's chunks have the same only if one rank gets them in a row, and otherwise the earlier chunk has the lower. It is never negative. */
  readonly order: number;
}

/** `Head` is what the start of a file says of the rest, as plain data. */
export interface RecordFormat<Head = undefined> {
  /** About how long a chunk is. */
  readonly chunkBytes: number;
  /** The user's option, by the name that `TextDecoder` has for it. */
  readonly encoding?: string | undefined;
  /** The most that gzip may expand a file to. */
  readonly maxExpandedBytes?: number;
  /** For the cost model: the reader takes each record apart. */
  readonly isParsed?: boolean;
  /**
   * Reads a file's head from its first whole lines.
   * @param isAll The file has no more.
   * @returns With it, how many bytes come before the first record. Nothing, if it needs more lines.
   */
  open(lines: Buffer, isAll: boolean, file: TextFile): { head: Head; length: number } | undefined;
  /** In lines that start with a record: where the last of them starts that is known to be a record's first, or 0. */
  lastStart(lines: Buffer, head: Head): number;
  /**
   * In lines from anywhere: where the first record starts, or -1 if more lines are needed to tell.
   * @param isInside They start inside a record, as `trace` has found.
   */
  firstStart(lines: Buffer, head: Head, isInside: boolean): number;
  /** Whether a line of a file does not show by itself if it starts a record. */
  hasQuoting?(head: Head): boolean;
  /** For such a file: whether lines end inside one, if they start outside and if they start inside. */
  quoteStatesAfter?(lines: Buffer, head: Head): boolean[];
}

export function countLines(bytes: Buffer, end = bytes.length): number {
  let count = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0 && at < end; at = bytes.indexOf(LINE_FEED, at + 1)) count++;
  return count;
}

/** Gives the index of the line that has an offset. Asking for offsets in their order takes one pass in all. */
export function lineCounter(bytes: Buffer): (offset: number) => number {
  let [counted, index] = [0, 0];
  return (offset) => {
    if (offset < counted) [counted, index] = [0, 0];
    index += countLines(bytes.subarray(counted, offset));
    counted = offset;
    return index;
  };
}

/** Where the line after the one at `at` starts, or the end. */
export const nextLine = (lines: Buffer, at: number): number =>
  lines.indexOf(LINE_FEED, at) + 1 || lines.length;

const previousLine = (lines: Buffer, at: number): number =>
  at < 2 ? 0 : lines.lastIndexOf(LINE_FEED, at - 2) + 1;

/** Where a line ends, without its ending. */
export function contentEnd(lines: Buffer, start: number, next: number): number {
  let end = next;
  while (end > start && (lines[end - 1] === LINE_FEED || lines[end - 1] === RETURN)) end--;
  return end;
}

/** Some lines, without the last one's ending. */
export const textBetween = (lines: Buffer, start: number, end: number): string =>
  lines.toString('utf8', start, contentEnd(lines, start, end));

export const LINES: RecordFormat = {
  // A function that takes so much at once leaves its rank responsive.
  chunkBytes: 2 ** 16,
  open: () => ({ head: undefined, length: 0 }),
  lastStart: (lines) => lines.length,
  firstStart: () => 0,
};

/** @param startsAt Says so only if the lines show it. */
function byLines(startsAt: (lines: Buffer, at: number) => boolean): RecordFormat {
  return {
    ...LINES,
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

export const [AT, PLUS, GREATER] = Buffer.from('@+>');

/** A line of qualities may start with `@` too, but two lines after that comes a sequence, which never starts with `+`. */
export const startsFastq = (lines: Buffer, at: number): boolean =>
  lines[at] === AT && lines[nextLine(lines, nextLine(lines, at))] === PLUS;

export function formatOf(records: 'lines' | 'fasta' | 'fastq' | RecordRule): RecordFormat {
  if (typeof records === 'function')
    return byLines((lines, at) => records(lines.subarray(at, contentEnd(lines, at, nextLine(lines, at)))));
  if (records === 'lines') return LINES;
  if (records === 'fastq') return byLines(startsFastq);
  if (records === 'fasta') return byLines((lines, at) => lines[at] === GREATER);
  throw new TypeError(`records is 'lines', 'fasta', 'fastq' or a function, not ${inspect(records)}`);
}
