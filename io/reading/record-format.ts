// Where records begin and end. Every record starts at the start of a line.
import { inspect } from 'node:util';
import type { TextFile } from '../text/text-file.js';
import type { RecordRule } from './options.js';

export const LINE_FEED = 10;
const RETURN = 13;

/** Whole records of one file, which are valid until they have been consumed. */
export interface RecordChunk<Head> {
  readonly bytes: Buffer;
  readonly head: Head;
  readonly path: string;
  /** Gives the number of the chunk's first line. That may read the file up to there, so only messages ask for it. */
  readonly line: () => number;
  /**
   * Sorts a file's chunks, and is never negative. Consecutive chunks of one rank's range share a value. Otherwise the earlier chunk
   * has the lower.
   */
  readonly order: number;
}

/** How a kind of file divides into records. `Head` is what the start of a file says about the rest, as data that can be sent. */
export interface RecordFormat<Head = undefined> {
  /** The approximate length of a chunk. */
  readonly chunkBytes: number;
  /** The user's option `encoding`, under the name that `TextDecoder` has for it. */
  readonly encoding?: string | undefined;
  /** The most bytes that gzip may expand a file to. */
  readonly maxExpandedBytes?: number;
  /** Whether the reader takes each record apart, which the cost model charges for. */
  readonly isParsed?: boolean;
  /**
   * Reads a file's head from its first whole lines.
   * @param isAll The file has no more lines than these.
   * @returns The head and the number of bytes before the first record, or `undefined` if more lines are needed.
   */
  open(lines: Buffer, isAll: boolean, file: TextFile): { head: Head; length: number } | undefined;
  /** The offset of the last place in `lines` where a record surely starts, or 0. The lines start with a record. */
  lastStart(lines: Buffer, head: Head): number;
  /**
   * The offset of the first record in lines from anywhere in a file, or -1 if more lines are needed to tell.
   * @param isInside The lines start inside a quoted cell, as `quoteStatesAfter` has found.
   */
  firstStart(lines: Buffer, head: Head, isInside: boolean): number;
  /** Whether quoted cells may span lines, so that a line alone does not show if it starts a record. */
  hasQuoting?(head: Head): boolean;
  /**
   * For a file with quoting: whether the lines end inside a quoted cell if they start outside one, and whether they do if they start
   * inside.
   */
  quoteStatesAfter?(lines: Buffer, head: Head): boolean[];
}

export function countLines(bytes: Buffer, end = bytes.length): number {
  let count = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0 && at < end; at = bytes.indexOf(LINE_FEED, at + 1)) count++;
  return count;
}

/** Makes a function from an offset to the index of its line. Ascending offsets take one pass in all. */
export function lineCounter(bytes: Buffer): (offset: number) => number {
  let [counted, index] = [0, 0];
  return (offset) => {
    if (offset < counted) [counted, index] = [0, 0];
    index += countLines(bytes.subarray(counted, offset));
    counted = offset;
    return index;
  };
}

/** The offset of the line after the one at `at`, or the end of the bytes. */
export const nextLine = (lines: Buffer, at: number): number =>
  lines.indexOf(LINE_FEED, at) + 1 || lines.length;

const previousLine = (lines: Buffer, at: number): number =>
  at < 2 ? 0 : lines.lastIndexOf(LINE_FEED, at - 2) + 1;

/** The offset at which a line's ending starts. */
export function contentEnd(lines: Buffer, start: number, next: number): number {
  let end = next;
  while (end > start && (lines[end - 1] === LINE_FEED || lines[end - 1] === RETURN)) end--;
  return end;
}

/** The text between two offsets, without the last line ending. */
export const textBetween = (lines: Buffer, start: number, end: number): string =>
  lines.toString('utf8', start, contentEnd(lines, start, end));

export const LINES: RecordFormat = {
  // A chunk is small enough that the user's function leaves its rank responsive.
  chunkBytes: 2 ** 16,
  open: () => ({ head: undefined, length: 0 }),
  lastStart: (lines) => lines.length,
  firstStart: () => 0,
};

/**
 * A format whose records are known by their first lines.
 * @param startsAt Whether a record starts at an offset. It gives `false` if the lines end too soon to tell.
 */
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
