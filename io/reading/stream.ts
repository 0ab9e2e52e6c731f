// What cannot be cut: one rank reads it from start to end.
import { createReadStream } from 'node:fs';
import { NOT_YET, type BytePieces } from '../text/file-bytes.js';
import { TextFile } from '../text/text-file.js';
import { chunksOf, TOO_LONG } from './chunker.js';
import { countLines, type RecordFormat } from './record-format.js';
import { openInput, type Preamble } from './open-input.js';
import { type FileIdentity, PlainFile } from './plain-file.js';

export const STDIN = '-';
export const nameOf = (path: string): string => (path === STDIN ? 'stdin' : path);

export interface StreamInput<Head> {
  readonly path: string;
  /** The rank that reads it. */
  readonly reader: number;
  /** What the first rank has found, unless it is a pipe, which can be read only once. */
  readonly file?: FileIdentity & Preamble<Head>;
}

/** Whole records, and the number of the line that they start on. */
export interface StreamChunk<Head> {
  readonly bytes: Uint8Array;
  readonly line: number;
  readonly head: Head;
}

interface ByteSource {
  readonly pieces: BytePieces;
  /** Resolves when the pieces can go on after an empty one. */
  wait(): Promise<void>;
  close(): void;
}

function fileSource(found: FileIdentity): ByteSource {
  const file = new PlainFile(found);
  return {
    pieces: file.pieces(0, found.size, 2 ** 16),
    wait: () => Promise.resolve(),
    close: () => file.close(),
  };
}

function pipeSource(path: string): ByteSource {
  const iterator = (path === STDIN ? process.stdin : createReadStream(path))[Symbol.asyncIterator]();
  let last: IteratorResult<Buffer> = { done: false, value: NOT_YET };
  function* pieces(): BytePieces {
    for (yield NOT_YET; !last.done; yield NOT_YET) yield last.value;
  }
  return {
    pieces: pieces(),
    async wait() {
      do last = (await iterator.next()) as IteratorResult<Buffer>;
      while (!last.done && last.value.length === 0);
    },
    close: () => void iterator.return?.().catch(() => {}),
  };
}

export async function* streamChunks<Head>(
  { path, file: known }: StreamInput<Head>,
  format: RecordFormat<Head>,
): AsyncGenerator<StreamChunk<Head>, void> {
  const file = new TextFile(nameOf(path));
  const source = known ? fileSource(known) : pipeSource(path);
  const wait = (): Promise<void> => source.wait().catch((error: Error) => file.failFor(error));
  try {
    const opening = openInput(file, source.pieces, format, known);
    let step = opening.next();
    for (; !step.done; step = opening.next()) await wait();
    const { head, pieces } = step.value;
    let { line } = step.value;
    for (const chunk of chunksOf(format, head, pieces, () => file.fail({ number: line }, TOO_LONG))) {
      if (chunk.length === 0) await wait();
      // Another rank's question may be answered before this answer is written.
      else yield { bytes: Buffer.from(chunk), line, head };
      line += countLines(chunk);
    }
  } finally {
    source.close();
  }
}
