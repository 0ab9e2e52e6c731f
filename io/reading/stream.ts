// Inputs that cannot be cut, such as pipes and gzip. One rank reads each from start to end.
import { createReadStream } from 'node:fs';
import { type BytePieces, NOT_YET } from '../text/file-bytes.js';
import { TextFile } from '../text/text-file.js';
import { chunksOf, TOO_LONG } from './chunker.js';
import { openInput, type Preamble } from './open-input.js';
import { type FileIdentity, PlainFile } from './plain-file.js';
import { countLines, type RecordFormat } from './record-format.js';

export const STDIN = '-';
export const nameOf = (path: string): string => (path === STDIN ? 'stdin' : path);

export interface StreamInput<Head> {
  readonly path: string;
  /** The rank that reads the stream. */
  readonly reader: number;
  /** What rank 0 has found out about the file. A pipe has none, since it can be read only once. */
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
  /** Resolves when more bytes have arrived, or the end has. It is called after an empty piece. */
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
      // The chunk is copied, since another rank's request may reuse its buffer before this answer is sent.
      else yield { bytes: Buffer.from(chunk), line, head };
      line += countLines(chunk);
    }
  } finally {
    source.close();
  }
}
