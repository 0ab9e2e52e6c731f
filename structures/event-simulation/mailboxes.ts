import { type DistributedObject, Reader, type Writer } from '../../lib/index.js';
import { copyRange } from '../../lib/internal.js';

// A mailbox starts with its state, the length of its records and their sender's earliest time. The places are in bytes.
const [LENGTH, EARLIEST, RECORDS] = [4, 8, 16];
/** All mailboxes of one parity have about so many bytes together, and each has a size between the other two. */
const [ALL_BYTES, LEAST_BYTES, MOST_BYTES] = [2 ** 22, 2 ** 8, 2 ** 14];

/** Takes the end of a round, with the records from `start` up to `end`. */
export type Deliver = (from: number, earliest: number, reader: Reader, start: number, end: number) => void;

/**
 * Shared memory by which the ranks of a process end a window, in a fraction of the time that a message takes through both runtimes. Nothing
 * wakes a rank for it, so either side may close a mailbox, and the end of that round then goes as a message. README.md has the protocol.
 */
export class Mailboxes {
  private readonly id: number;
  private readonly ranks: number;
  private readonly states: Int32Array;
  private readonly reader: Reader;
  /** The state of a mailbox that is closed in this round. One that is full has the next. */
  private closed = 0;

  private constructor(
    private readonly object: DistributedObject,
    memory: SharedArrayBuffer,
    private readonly bytes: number,
  ) {
    ({ id: this.id, size: this.ranks } = object.rank);
    this.states = new Int32Array(memory);
    this.reader = new Reader(memory);
  }

  /** Gives `undefined` if the ranks share no memory, or if `check` must see the end of every round. */
  static open(object: DistributedObject): Mailboxes | undefined {
    const { rendezvous, size } = object.runtime;
    if (rendezvous === undefined || object.alignment !== undefined) return undefined;
    const bytes = Math.min(MOST_BYTES, Math.max(LEAST_BYTES, ALL_BYTES / size ** 2)) & -128;
    const key = `${object.parts.key} mailboxes`;
    return new Mailboxes(
      object,
      rendezvous.meet(key, () => new SharedArrayBuffer(2 * size ** 2 * bytes)),
      bytes,
    );
  }

  /** Call before each round. */
  turn(): void {
    this.closed = (this.closed + 2) | 0;
  }

  /** Gives false if the records and the end of the round must go as messages. */
  post(to: number, stage: Writer, earliest: number, mayOvertake: boolean): boolean {
    const { states, reader, closed } = this;
    const at = this.placeOf(this.id, to);
    if (mayOvertake || stage.offset > this.bytes - RECORDS) {
      Atomics.store(states, at >> 2, closed);
      return false;
    }
    reader.view.setInt32(at + LENGTH, stage.offset, true);
    reader.view.setFloat64(at + EARLIEST, earliest, true);
    copyRange(stage.view, 0, stage.offset, reader, at + RECORDS);
    return Atomics.exchange(states, at >> 2, closed + 1) !== closed;
  }

  /** Delivers what the other ranks have posted, or do while this one may spin, and closes the other mailboxes. */
  collect(deliver: Deliver): void {
    const { id, states, reader, closed } = this;
    const { host } = this.object.runtime;
    let deadline = -1;
    for (let from = 0; from < this.ranks; from++) {
      if (from === id) continue;
      const at = this.placeOf(from, id);
      while ((Atomics.load(states, at >> 2) & -2) !== closed && host.spin > 0) {
        const now = host.now();
        if (deadline < 0) deadline = now + host.spin;
        if (now > deadline) break;
      }
      if (Atomics.exchange(states, at >> 2, closed) !== closed + 1) continue;
      const start = at + RECORDS;
      deliver(
        from,
        reader.view.getFloat64(at + EARLIEST, true),
        reader,
        start,
        start + reader.view.getInt32(at + LENGTH, true),
      );
    }
  }

  /** Rounds take turns with two sets, since a sender may end the next before this one has been collected. */
  private placeOf(from: number, to: number): number {
    return (2 * (this.ranks * to + from) + ((this.closed >> 1) & 1)) * this.bytes;
  }
}
