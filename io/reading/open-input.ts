// Opens an input: chooses its conversions and reads its head.
import { bomLength } from '../text/encodings.js';
import { type BytePieces, takePrefix, withPrefix } from '../text/file-bytes.js';
import type { TextFile } from '../text/text-file.js';
import { MAX_RECORD, wholeLines } from './chunker.js';
import { converted } from './conversion.js';
import { countLines, type RecordFormat } from './record-format.js';

/** How many bytes a format is shown in the first attempt to read the head. */
const START_BYTES = 2 ** 16;

/** What comes before a file's first record. */
export interface Preamble<Head> {
  readonly head: Head;
  /** The preamble's length in bytes, after conversion. */
  readonly length: number;
}

export interface OpenedInput<Head> extends Preamble<Head> {
  readonly isPlain: boolean;
  /** The bytes after the preamble, and the number of the line that they start on. */
  readonly pieces: BytePieces;
  readonly line: number;
}

/**
 * Shows the format more and more of the input until it finds the head. The generator yields only while a pipe has no data.
 * @param known The preamble, if rank 0 has read it already.
 */
export function* openInput<Head>(
  file: TextFile,
  stored: BytePieces,
  format: RecordFormat<Head>,
  known?: Preamble<Head>,
): Generator<Buffer, OpenedInput<Head>> {
  const { pieces, isPlain } = yield* file.attemptSteps(
    converted(stored, format.encoding, format.maxExpandedBytes),
  );
  for (let enough = known ? known.length + 1 : START_BYTES, start; ; enough = 4 * start.length) {
    start = yield* file.attemptSteps<Buffer, Buffer>(takePrefix(pieces, enough, start));
    const isAll = start.length < enough;
    const bom = bomLength(start);
    const found = known ?? format.open((isAll ? start : wholeLines(start)).subarray(bom), isAll, file);
    if (found !== undefined) {
      const length = known?.length ?? bom + found.length;
      const records = file.attemptSteps(withPrefix(start.subarray(length), pieces));
      return { head: found.head, length, isPlain, pieces: records, line: 1 + countLines(start, length) };
    }
    if (start.length > MAX_RECORD / 4)
      file.fail(undefined, 'its first records do not end. Is a closing quote or a line end missing?');
  }
}
