import { NOT_YET } from '../text/file-bytes.js';
import { LINE_FEED, type RecordFormat } from './record-format.js';

export const MAX_RECORD = 2 ** 28;
export const TOO_LONG = `a record is longer than ${MAX_RECORD / 2 ** 20} MiB. Is a closing quote or a line end missing?`;

export const wholeLines = (bytes: Buffer): Buffer => bytes.subarray(0, bytes.lastIndexOf(LINE_FEED) + 1);

/**
 * Turns consecutive pieces of a file, from the start of a record on, into chunks of whole records. A chunk is valid only until the next
 * is asked for.
 * @param refuse Is called when the record after the last chunk is too long.
 */
export function* chunksOf<Head>(
  format: RecordFormat<Head>,
  head: Head,
  pieces: Iterable<Buffer>,
  refuse: () => never,
): Generator<Buffer, void> {
  const { chunkBytes } = format;
  let buffer = Buffer.allocUnsafe(chunkBytes);
  let length = 0;
  function* yieldWholeRecords(): Generator<Buffer, void> {
    const end = format.lastStart(wholeLines(buffer.subarray(0, length)), head);
    if (end > 0) yield buffer.subarray(0, end);
    else if (length > MAX_RECORD) refuse();
    const rest = buffer.subarray(end, length);
    length = rest.length;
    // The buffer doubles before the next search for a record's end, so that a long record does not take quadratic time.
    const size = Math.max(chunkBytes, Math.min(2 * length, MAX_RECORD + chunkBytes), length + 1);
    if (size !== buffer.length) buffer = Buffer.allocUnsafe(size);
    rest.copy(buffer);
  }
  for (const piece of pieces) {
    if (piece.length === 0) {
      // The pipe has run dry, so the records that have arrived are passed on without waiting for a full chunk.
      if (buffer.length === chunkBytes) yield* yieldWholeRecords();
      yield NOT_YET;
    }
    for (let at = 0; at < piece.length;) {
      const copied = piece.copy(buffer, length, at);
      at += copied;
      if ((length += copied) === buffer.length) yield* yieldWholeRecords();
    }
  }
  if (length > 0) yield buffer.subarray(0, length);
}
