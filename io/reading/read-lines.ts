import { isAscii } from 'node:buffer';
import { type Rank, specialise } from '../../lib/index.js';
import { latin1At, utf8At } from '../../lib/internal.js';
import type { Paths } from '../paths.js';
import { decoding } from './decoding.js';
import { addLocation, Diagnostics, type RecordPosition } from './diagnostics.js';
import { checkedOptions, type ReadOptions } from './options.js';
import { readShare } from './read-share.js';
import { LINES, type RecordChunk, type RecordFormat } from './record-format.js';

const RETURN = 13;
/** UTF-8's byte-order mark, decoded as Latin-1. In files that were concatenated it can start any line. */
const BOM = '\xef\xbb\xbf';

/** @param mayBeKept The user may keep a line, so each is copied. A slice is quicker to make, but would keep the whole chunk alive. */
function linesOf(bytes: Buffer, mayBeKept: boolean): string[] {
  const lines: string[] = [];
  const isPlain = isAscii(bytes);
  // Searching a string needs no call into Node.
  const text = bytes.toString('latin1');
  for (let start = 0; start < text.length;) {
    const feed = text.indexOf('\n', start);
    const stop = feed < 0 ? text.length : feed;
    let end = stop;
    while (end > start && stop - end < 2 && bytes[end - 1] === RETURN) end--;
    if (isPlain) lines.push(mayBeKept ? latin1At(bytes, start, end) : text.slice(start, end));
    else lines.push(utf8At(bytes, text.startsWith(BOM, start) ? start + BOM.length : start, end));
    start = stop + 1;
  }
  return lines;
}

/**
 * The line that a loop over a chunk is at, for messages.
 * @internal
 */
export class LineCursor implements RecordPosition {
  chunk!: RecordChunk<unknown>;
  lines: string[] = [];
  lineIndex = 0;
}

function lineCode(cursor: LineCursor, each: (line: string) => unknown): (index: number) => unknown {
  return (index) => each(cursor.lines[(cursor.lineIndex = index)]);
}

/**
 * @param given The user's function, of which `each` may be a wrapper.
 * @internal
 */
export function readEachLine(
  rank: Rank,
  what: string,
  paths: Paths,
  given: unknown,
  { format, diagnostics, cursor }: { format: RecordFormat; diagnostics: Diagnostics; cursor: LineCursor },
  each: (line: string) => unknown,
): Promise<void> {
  const step = specialise(lineCode, what, given)(cursor, each);
  const consume = decoding(format, diagnostics, async (chunk) => {
    cursor.chunk = chunk;
    cursor.lines = linesOf(chunk.bytes, each === given);
    try {
      await rank.forEach(cursor.lines.length, step);
      return cursor.lines.length;
    } catch (error) {
      throw addLocation(error, cursor);
    }
  });
  return readShare(rank, what, paths, given, format, consume);
}

/**
 * Collective. Calls `each` with every line of the files, without its ending, on one of the ranks. It resolves when this rank's share is
 * read. If `each` returns a promise, that is awaited.
 * @rejects alone
 */
export function readLines(
  rank: Rank,
  paths: Paths,
  each: (line: string) => unknown,
  options: ReadOptions = {},
): Promise<void> {
  const { encoding, onBadRecord } = checkedOptions('readLines', options, []);
  const parts = {
    format: { ...LINES, encoding },
    diagnostics: new Diagnostics(onBadRecord),
    cursor: new LineCursor(),
  };
  return readEachLine(rank, 'readLines', paths, each, parts, each);
}
