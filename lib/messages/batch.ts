import { Reader, Writer } from '../codecs/cursors.js';
import type { Endpoint } from './endpoint.js';
import type { BatchOrdering } from './wire.js';

const BUFFER_BYTES = 64 * 1024;

/** Consecutive messages from one rank for one port. The record shrinks as they are handled. */
export interface Batch {
  endpoint: Endpoint;
  from: number;
  tags: number;
  ordering: BatchOrdering;
  count: number;
  /** The messages are its bytes from `start` up to `end`. */
  reader: Reader;
  start: number;
  end: number;
}

/** Copies batches out of their packets. Small ones share a buffer, since a buffer for each would cost far more than its bytes. */
export class BatchCopier {
  private writer = new Writer();
  private reader = new Reader(this.writer.view.buffer);

  copy({ endpoint, from, tags, ordering, count, reader, start, end }: Batch): Batch {
    const length = end - start;
    if (this.writer.offset + length > this.writer.capacity) {
      this.writer = new Writer(
        new ArrayBuffer(Math.max(length, Math.min(BUFFER_BYTES, 4 * this.writer.capacity))),
      );
      this.reader = new Reader(this.writer.view.buffer);
    }
    const at = this.writer.offset;
    this.writer.append(reader, start, end);
    const copy = { endpoint, from, tags, ordering, count, reader: this.reader, start: at, end: at + length };
    if (length > BUFFER_BYTES) {
      this.writer = new Writer();
      this.reader = new Reader(this.writer.view.buffer);
    }
    return copy;
  }
}
