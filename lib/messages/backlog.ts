import { Reader, Writer } from '../codecs/cursors.js';
import { Queue } from '../threads/queue.js';
import type { MemoryPool } from '../memory/memory-pool.js';
import { PAUSE_BIT } from './wire.js';

export const SEGMENT_BYTES = 128 * 1024;
const MAX_SPARE_SEGMENTS = 16;

const aligned = (offset: number): number => Math.ceil(offset / 8) * 8;

/** Whole frames, one after another, each starting on a multiple of 8. A segment never grows, so a frame never moves. */
export class BacklogSegment {
  readonly reader: Reader;

  constructor(readonly writer: Writer) {
    this.reader = new Reader(writer.view.buffer);
  }
}

/** The frames that wait to go to one rank, in order. */
export class Backlog {
  /** The segment with the first frame, and the bytes of that frame which are still to go. */
  first: BacklogSegment | undefined = undefined;
  start = 0;
  end = 0;
  /** None of the first frame has gone. */
  isWhole = true;
  private last: BacklogSegment | undefined = undefined;
  private readonly later = new Queue<BacklogSegment>();
  /** A backlog that is only ever short does not take a full segment. */
  private nextCapacity = 256;

  /** @param spare Empty segments, shared by a rank's backlogs. */
  constructor(
    private readonly spare: BacklogSegment[],
    private readonly large: MemoryPool,
  ) {}

  /**
   * Queues the frame at the start of `source`, of which `sent` bytes have gone. A large frame keeps its memory, and is
   * not copied.
   */
  push(source: Writer, length: number, sent: number): void {
    const large = length > SEGMENT_BYTES;
    let segment = this.last;
    if (large || segment === undefined || aligned(segment.writer.offset) + length > segment.writer.capacity) {
      this.last = segment = large ? new BacklogSegment(source.detach()) : this.emptySegment(length);
      if (this.first !== undefined) this.later.push(segment);
      else {
        this.first = segment;
        this.start = sent;
        this.isWhole = sent === 0;
        this.end = length;
      }
    }
    if (large) segment.writer.offset = length;
    else {
      segment.writer.offset = aligned(segment.writer.offset);
      segment.writer.append(source, 0, length);
    }
  }

  /** Drops `length` bytes of the first frame. */
  consume(length: number): void {
    this.start += length;
    if (length > 0) this.isWhole = this.start === this.end;
    if (this.start < this.end || this.first === undefined) return;
    this.start = aligned(this.end);
    if (this.start >= this.first.writer.offset) {
      if (this.first.writer.capacity === SEGMENT_BYTES && this.spare.length < MAX_SPARE_SEGMENTS) {
        this.spare.push(this.first);
      } else if (this.first.writer.capacity > SEGMENT_BYTES) this.large.give(this.first.writer.view.buffer);
      this.first = this.later.shift();
      this.start = 0;
    }
    if (this.first === undefined) this.last = undefined;
    else this.end = this.start + (this.first.reader.view.getInt32(this.start, true) & ~PAUSE_BIT);
  }

  private emptySegment(length: number): BacklogSegment {
    const capacity = Math.max(length, this.nextCapacity);
    this.nextCapacity = Math.min(SEGMENT_BYTES, 4 * capacity);
    const segment = this.spare.pop() ?? new BacklogSegment(new Writer(new ArrayBuffer(capacity)));
    segment.writer.offset = 0;
    return segment;
  }
}
