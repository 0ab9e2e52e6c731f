import { types } from 'node:util';
import { Reader, Writer } from '../../lib/index.js';
import { countTowardsGc } from '../../lib/internal.js';

const MAX_CHUNK_BYTES = 2 ** 22;

/** Records of varying length, in chunks that never move. One that is no longer needed stays until the arena is replaced. */
export class Arena {
  readonly chunks: Reader[] = [];
  bytes = 0;
  garbage = 0;
  /** An iterator may be reading the chunks before this one, so nothing in them is overwritten. */
  sealed = 0;
  private readonly writers: Writer[] = [];
  private end = 0;

  /** Copies a record into the last chunk, and gives its place there. */
  add(source: Reader | Writer, start: number, end: number): number {
    const { chunks, writers } = this;
    const length = end - start;
    if (chunks.length === this.sealed || this.end + length > writers[writers.length - 1].capacity) {
      const memory = new ArrayBuffer(Math.max(length, Math.min(MAX_CHUNK_BYTES, 256 + this.bytes)));
      chunks.push(new Reader(memory));
      writers.push(new Writer(memory));
      this.end = 0;
    }
    const at = this.end;
    this.overwrite(chunks.length - 1, at, source, start, end);
    this.end += length;
    this.bytes += length;
    return at;
  }

  /** Moves the chunks to shared memory for good, and gives their buffers. */
  share(): ArrayBufferLike[] {
    return this.chunks.map(({ view }, chunk) => {
      if (types.isSharedArrayBuffer(view.buffer)) return view.buffer;
      const memory = new SharedArrayBuffer(view.byteLength);
      countTowardsGc(memory);
      (this.writers[chunk] = new Writer(memory)).appendArray(view);
      this.chunks[chunk] = new Reader(memory);
      return memory;
    });
  }

  overwrite(chunk: number, at: number, source: Reader | Writer, start: number, end: number): void {
    const writer = this.writers[chunk];
    writer.offset = at;
    writer.append(source, start, end);
  }
}
