// What cannot be cut: one rank reads it from start to end.
import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { utf16Of } from './text/encodings.js';
import { TextFile } from './text/text-file.js';
import { CHUNK_BYTES, Chunker, MAX_RECORD, TOO_LONG, wholeLines } from './chunker.js';
import { countLines, type Format, NEWLINE } from './formats.js';
import { bomLength, endsLinesWithReturn, isGzip, obstacleIn, START_BYTES } from './sniffing.js';

type Pieces = AsyncIterable<Buffer>;

export const STDIN = '-';
export const nameOf = (path: string): string => (path === STDIN ? 'stdin' : path);

/** Gives the first bytes, and the pieces again: all, or those after them. */
async function peek(pieces: Pieces): Promise<{ start: Buffer; isAll: boolean; all: Pieces; rest: Pieces }> {
  const iterator = pieces[Symbol.asyncIterator]();
  const first: Buffer[] = [];
  let isAll = false;
  for (let length = 0; length < START_BYTES && !isAll;) {
    const step = await iterator.next();
    if (step.done) isAll = true;
    else length += first[first.push(step.value) - 1].length;
  }
  const start = Buffer.concat(first);
  const rest = { [Symbol.asyncIterator]: () => iterator };
  async function* all(): Pieces {
    yield start;
    yield* rest;
  }
  return { start, isAll, all: all(), rest };
}

async function* fromUtf16(pieces: Pieces, encoding: string): Pieces {
  const decoder = new TextDecoder(encoding, { fatal: true });
  for await (const piece of pieces) yield Buffer.from(decoder.decode(piece, { stream: true }));
  yield Buffer.from(decoder.decode());
}

async function* withNewlines(pieces: Pieces): Pieces {
  for await (const piece of pieces) {
    for (let at = piece.indexOf('\r'); at >= 0; at = piece.indexOf('\r', at + 1)) piece[at] = NEWLINE;
    yield piece;
  }
}

/** The bytes as a plain file would have them. */
async function converted(path: string): Promise<Awaited<ReturnType<typeof peek>>> {
  let seen = await peek(
    path === STDIN ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES }),
  );
  // Its errors come out of the last stream.
  if (isGzip(seen.start))
    seen = await peek(pipeline(Readable.from(seen.all), createGunzip({ chunkSize: CHUNK_BYTES }), () => {}));
  const utf16 = utf16Of(seen.start);
  if (utf16 !== undefined) seen = await peek(fromUtf16(seen.all, utf16));
  return endsLinesWithReturn(seen.start) ? peek(withNewlines(seen.all)) : seen;
}

/** Looks at a file's start, and gives its head and the offset of its first record. */
export function openStart<Head>(
  file: TextFile,
  format: Format<Head>,
  start: Buffer,
  isAll: boolean,
): { head: Head; offset: number } {
  const obstacle = obstacleIn(start);
  if (obstacle !== undefined) file.fail(undefined, obstacle);
  const bom = bomLength(start);
  const lines = isAll ? start.subarray(bom) : wholeLines(start.subarray(bom));
  const { head, length } = format.open(lines, (number, cause) =>
    file.fail(number === undefined ? number : { number }, cause),
  );
  return { head, offset: bom + length };
}

/** Whole records, and the number of the line that they start on. */
export interface Dealt<Head> {
  readonly bytes: Uint8Array;
  readonly line: number;
  readonly head: Head;
}

export async function* streamChunks<Head>(
  path: string,
  format: Format<Head>,
): AsyncGenerator<Dealt<Head>, void> {
  const file = new TextFile(nameOf(path));
  try {
    const { start, isAll, rest } = await converted(path);
    const { head, offset } = openStart(file, format, start, isAll);
    const chunker = new Chunker(format, head);
    let line = 1 + countLines(start, offset);
    const deal = function* (piece: Buffer): Generator<Dealt<Head>, void> {
      for (let at = 0; at < piece.length; at += CHUNK_BYTES) {
        const bytes = chunker.add(piece.subarray(at, at + CHUNK_BYTES));
        const first = line;
        if (bytes !== undefined) line += countLines(bytes);
        if (bytes !== undefined) yield { bytes, line: first, head };
        if (chunker.length > MAX_RECORD) file.fail({ number: line }, TOO_LONG);
      }
    };
    yield* deal(start.subarray(offset));
    for await (const piece of rest) yield* deal(piece);
    if (chunker.length > 0) yield { bytes: chunker.rest(), line, head };
  } catch (error) {
    if (error instanceof Error && 'code' in error) file.failFor(error as NodeJS.ErrnoException);
    throw error;
  }
}
