import type { Writer } from '../codecs/cursors.js';
import { checkInteger } from '../errors/checks.js';
import type { Endpoint } from './endpoint.js';
import type { Outbox } from './outbox.js';
import type { Sender } from './sender.js';
import type { Serving } from './serving.js';
import { MAX_BATCH_COUNT, MAX_COMMIT } from './wire.js';

/**
 * The size of the frames of `beginLarge`. One fits in a packet between threads, and in an outbox that is not shrunk
 * afterwards.
 */
const LARGE_FRAME_BYTES = 120 * 1024;

const appendArray = (writer: Writer, array: ArrayBufferView): void => writer.appendArray(array);

/**
 * The layer under handlers, for the hot path of a structure: a sender writes straight into the outgoing buffer,
 * and the receiver is given many messages at a time. Make one with `port` on a distributed object.
 */
export class Port {
  /** @internal */
  readonly endpoint: Endpoint;
  /** @internal */
  readonly sender: Sender;
  /** @internal */
  readonly boxes: (Outbox | undefined)[];
  /** @internal */
  readonly aggregation: number;
  private readonly serving: Serving;

  /** @internal */
  constructor(sender: Sender, endpoint: Endpoint, serving: Serving) {
    this.serving = serving;
    this.endpoint = endpoint;
    this.sender = sender;
    this.boxes = sender.boxesForPorts;
    this.aggregation = sender.aggregation;
  }

  /**
   * For a cache that holds messages back: has `send` called once, before the next `flush`, when the rank goes idle, or within 20 ms. Every kind of sync
   * then accounts for what it sends, as if that had been sent now.
   */
  beforeFlush(send: () => void): void {
    this.sender.defer(send);
  }

  /**
   * For a `receive` that runs code of unknown length: call it between two messages, with how many of `count` are unread. If it gives true,
   * return at once. The rank has more urgent work, and the rest will come in a later call.
   */
  shouldYield(unread: number): boolean {
    const { serving } = this;
    if (serving.alarm[0] === 0) return false;
    serving.unread = unread;
    return true;
  }

  /** Starts a message to rank `to`. Write it and call `commit`, sending nothing else in between. */
  begin(to: number): Writer {
    let box = this.boxes[to];
    if (box === undefined || box.endpoint !== this.endpoint) box = this.sender.openBatch(this.endpoint, to);
    box.offset = box.end;
    return box;
  }

  /**
   * Sends the message in the writer that `begin` gave. One never committed, because writing it threw, leaves no trace.
   * @param count How many messages have been written, up to 4,096.
   */
  commit(writer: Writer, count = 1): void {
    if (count !== 1) checkInteger('The count of a commit', count, 1, MAX_COMMIT);
    this.commitMany(writer, count);
  }

  /**
   * Like `commit`, for up to `MAX_BATCH_COUNT` messages.
   * @internal
   */
  commitMany(writer: Writer, count: number): void {
    const box = writer as Outbox;
    box.end = box.offset;
    if ((box.count += count) >= MAX_BATCH_COUNT || box.end >= this.aggregation) this.sender.ship(box);
  }

  /**
   * Ends a message with a value and commits it. A large array in the value is copied once less than it would be otherwise.
   * @param write Must not change an array once it has appended it.
   * @internal
   */
  commitWith<T>(writer: Writer, write: (writer: Writer, value: T) => void, value: T, count = 1): void {
    const box = writer as Outbox;
    try {
      box.mayBorrow = true;
      write(box, value);
      box.mayBorrow = false;
      this.commitMany(box, count);
    } finally {
      box.mayBorrow = false;
      box.settle();
    }
  }

  /**
   * Like `commitWith`, for the bytes of an array.
   * @internal
   */
  commitWithArray(writer: Writer, array: ArrayBufferView, count = 1): void {
    this.commitWith(writer, appendArray, array, count);
  }

  /**
   * Starts a message of so many bytes, in a stream that nobody waits for. A frame costs the runtime far more than one of its
   * records does, so such messages make frames several times the usual size.
   * @internal
   */
  beginLarge(to: number, bytes: number): Writer {
    const box = this.sender.boxes[to];
    if (box !== undefined && box.end + bytes > this.largeFrameBytes) this.sender.ship(box);
    return this.begin(to);
  }

  /** @internal */
  commitLarge(writer: Writer): void {
    const box = writer as Outbox;
    box.end = box.offset;
    if (++box.count >= MAX_BATCH_COUNT || box.end >= this.largeFrameBytes) this.sender.ship(box);
  }

  private get largeFrameBytes(): number {
    return Math.max(this.aggregation, Math.min(8 * this.aggregation, LARGE_FRAME_BYTES));
  }
}
