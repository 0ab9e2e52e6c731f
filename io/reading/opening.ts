// The start of an input: how it is converted, and what its head says.
import { bomLength } from '../text/encodings.js';
import { type Pieces, rejoined, startOf } from '../text/file-bytes.js';
import type { TextFile } from '../text/text-file.js';
import { MAX_RECORD, wholeLines } from './chunker.js';
import { converted } from './conversion.js';
import { countLines, type Format } from './formats.js';

/** How much of a file a format is shown first. */
const START_BYTES = 2 ** 16;

/** What comes before a file's first record. */
export interface Opening<Head> {
  readonly head: Head;
  /** Its length in bytes, after conversion. */
  readonly length: number;
}

export interface Opened<Head> extends Opening<Head> {
  readonly isPlain: boolean;
  /** The records, and the number of the line that they start on. */
  readonly pieces: Pieces;
  readonly line: number;
}

/**
 * Yields only while a pipe has nothing.
 * @param known What was found when the same file was opened before.
 */
export function* open<Head>(
  file: TextFile,
  stored: Pieces,
  format: Format<Head>,
  known?: Opening<Head>,
): Generator<Buffer, Opened<Head>> {
  const { pieces, isPlain } = yield* file.explaining(converted(stored, format.encoding, format.mostBytes));
  for (let enough = known ? known.length + 1 : START_BYTES, start; ; enough = 4 * start.length) {
    start = yield* file.explaining<Buffer, Buffer>(startOf(pieces, enough, start));
    const isAll = start.length < enough;
    const mark = bomLength(start);
    const found = known ?? format.open((isAll ? start : wholeLines(start)).subarray(mark), isAll, file);
    if (found !== undefined) {
      const length = known?.length ?? mark + found.length;
      const records = file.explaining(rejoined(start.subarray(length), pieces));
      return { head: found.head, length, isPlain, pieces: records, line: 1 + countLines(start, length) };
    }
    if (start.length > MAX_RECORD / 4)
      file.fail(undefined, 'its first records do not end. Is a closing quote or a line end missing?');
  }
}
