import { type DistributedObject, Reader, type Writer } from '../../lib/index.js';
import { copyRange } from '../../lib/internal.js';

// A mailbox has its state, the length of its records, their sender's earliest time, and the records. These are the
// offsets in bytes.
const [LENGTH, EARLIEST, RECORDS] = [4, 8, 16];
/** The mailboxes of one parity share about `ALL_BYTES`, but each has from `LEAST_BYTES` to `MOST_BYTES`. */
const [ALL_BYTES, LEAST_BYTES, MOST_BYTES] = [2 ** 22, 2 ** 8, 2 ** 14];

/** Receives a sender's end of a round, with the records from `start` up to `end`. */
export type DeliverMailbox = (
  from: number,
  earliest: number,
  reader: Reader,
  start: number,
  end: number,
) => void;

/**
 * Shared memory by which the ranks of a process end a window, in a fraction of the time that a message takes through both runtimes. Nothing
 * wakes a rank for it, so the last to end a round sends a message to those that have stopped looking. README.md has the protocol.
 */
export class Mailboxes {
  private readonly id: number;
  private readonly ranks: number;
  private readonly states: Int32Array;
  private readonly reader: Reader;
  /** For even and for odd rounds, how many ranks have ended theirs. */
  private readonly arrivals: Int32Array;
  /** For each rank, the value of `closed` in the last round in which it stopped polling and suspended. */
  private readonly sleepers: Int32Array;
  /** The first `missing` of these ranks had not ended the round at the last look. */
  private readonly awaited: Int32Array;
  private missing = 0;
  /** In this round, a closed mailbox has this state and a full one has this plus 1. Any other state means empty. */
  private closed = 0;

  private constructor(
    private readonly object: DistributedObject,
    memory: SharedArrayBuffer,
    private readonly bytes: number,
    private readonly deliver: DeliverMailbox,
  ) {
    ({ id: this.id, size: this.ranks } = object.rank);
    this.states = new Int32Array(memory);
    this.reader = new Reader(memory);
    this.arrivals = this.states.subarray(-this.ranks - 2, -this.ranks);
    this.sleepers = this.states.subarray(-this.ranks);
    this.awaited = new Int32Array(this.ranks);
  }

  /** Gives `undefined` if the ranks share no memory, or if `check` must see the end of every round. */
  static open(object: DistributedObject, deliver: DeliverMailbox): Mailboxes | undefined {
    const { rendezvous, size } = object.runtime;
    if (rendezvous === undefined || object.alignment !== undefined) return undefined;
    const bytes = Math.min(MOST_BYTES, Math.max(LEAST_BYTES, ALL_BYTES / size ** 2)) & -128;
    const make = (): SharedArrayBuffer => new SharedArrayBuffer(2 * size ** 2 * bytes + 4 * (2 + size));
    return new Mailboxes(object, rendezvous.meet(`${object.parts.key} mailboxes`, make), bytes, deliver);
  }

  /** Starts a round, in which all other ranks are awaited. */
  beginRound(): void {
    this.closed = (this.closed + 2) | 0;
    this.missing = 0;
    for (let from = 0; from < this.ranks; from++) if (from !== this.id) this.awaited[this.missing++] = from;
  }

  /**
   * Copies a stage into the mailbox for a rank. It closes the mailbox instead, and gives false, if the records must go
   * as a message.
   */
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
    Atomics.store(states, at >> 2, closed + 1);
    return true;
  }

  /** Counts this rank as having posted to all others. The last rank to arrive calls `wake` for each that is asleep. */
  arrive(wake: (rank: number) => void): void {
    const { arrivals, sleepers, ranks, closed, parity } = this;
    if (Atomics.add(arrivals, parity, 1) < ranks - 1) return;
    Atomics.store(arrivals, parity, 0);
    for (let rank = 0; rank < ranks; rank++) if (Atomics.load(sleepers, rank) === closed) wake(rank);
  }

  /**
   * Collects for as long as this rank may spin, and gives true if no rank is missing. Otherwise it has marked this rank
   * as asleep, and the last rank to arrive will wake it.
   */
  wait(): boolean {
    const { host } = this.object.runtime;
    if (this.collect()) return true;
    for (const deadline = host.now() + host.spin; host.spin > 0 && host.now() < deadline;)
      if (this.collect()) return true;
    Atomics.store(this.sleepers, this.id, this.closed);
    return this.collect();
  }

  /** Delivers what has been posted since the last look, and gives true if no rank is missing. */
  collect(): boolean {
    const { id, states, reader, closed, awaited } = this;
    for (let i = this.missing - 1; i >= 0; i--) {
      const from = awaited[i];
      const at = this.placeOf(from, id);
      const state = Atomics.load(states, at >> 2);
      if ((state & -2) !== closed) continue;
      awaited[i] = awaited[--this.missing];
      if (state === closed) continue;
      const start = at + RECORDS;
      const end = start + reader.view.getInt32(at + LENGTH, true);
      this.deliver(from, reader.view.getFloat64(at + EARLIEST, true), reader, start, end);
    }
    return this.missing === 0;
  }

  /** The ranks that have not yet posted to this one in this round, in ascending order. */
  lateRanks(): Int32Array {
    const isLate = (from: number): boolean =>
      (Atomics.load(this.states, this.placeOf(from, this.id) >> 2) & -2) !== this.closed;
    return this.awaited.subarray(0, this.missing).filter(isLate).sort();
  }

  /** Rounds take turns with two sets of mailboxes, since a sender may end the next before this one has been collected. */
  private get parity(): number {
    return (this.closed >> 1) & 1;
  }

  private placeOf(from: number, to: number): number {
    return (2 * (this.ranks * to + from) + this.parity) * this.bytes;
  }
}
