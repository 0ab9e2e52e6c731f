import type { Counts } from '../statistics.js';
import type { Suspension } from '../threads/suspension.js';
import type { Threads } from '../threads/threads.js';

const HIGH_WATER = 2 ** 20;
/** A rank asks its senders to pause at this many times the high-water mark. Its own loops stop well before. */
const PAUSE_FACTOR = 4;

const SEND_CURE =
  'Send from rank.forEach, or await rank.drain() whenever rank.congested is true, or raise backlogLimit.';
const HOLD_CURE =
  'Construct the object sooner or put a barrier before the sends, keep freezes short, or raise backlogLimit.';

/** Keeps the messages that wait on a rank within bounds, without ever refusing one. README.md says how. */
export class Flow {
  congested = false;
  /** Bytes that wait for room in a channel or for a scheduler, and will go without the program's help. */
  private load = 0;
  /** Bytes that wait for the program to construct an object or to unfreeze one. */
  private held = 0;
  private readonly highWater: number;
  private readonly paused = new Set<number>();
  private readonly pausedBy = new Set<number>();
  private draining: Suspension[] = [];

  /** @param tell Sends a rank a frame, so that it learns of a change in `hasPaused`. */
  constructor(
    private readonly place: { readonly id: number; readonly size: number },
    private readonly threads: Threads,
    private readonly counts: Counts,
    private readonly limit: number,
    private readonly tell: (to: number) => void,
    private readonly fail: (error: Error) => void,
  ) {
    this.highWater = Math.min(HIGH_WATER, Math.floor(limit / (4 * PAUSE_FACTOR)));
  }

  add(bytes: number): void {
    this.load += bytes;
    if (this.load > this.highWater) this.congested = true;
    this.checkLimit();
  }

  remove(bytes: number): void {
    this.load -= bytes;
  }

  hold(bytes: number): void {
    this.held += bytes;
    this.checkLimit();
  }

  /** Call after handling a packet. If handlers are piling up work, the rank that feeds them must slow down. */
  received(from: number): void {
    const { load, highWater, place } = this;
    if (load <= PAUSE_FACTOR * highWater) return;
    this.pause(from);
    if (load <= 2 * PAUSE_FACTOR * highWater || this.paused.size === place.size - 1) return;
    // That has not helped, so the sender only forwards, for a source that could be anywhere.
    for (let rank = 0; rank < place.size; rank++) if (rank !== place.id) this.pause(rank);
  }

  hasPaused(rank: number): boolean {
    return this.paused.size > 0 && this.paused.has(rank);
  }

  told(from: number, pause: boolean): void {
    if (pause) {
      this.pausedBy.add(from);
      this.congested = true;
    } else if (this.pausedBy.size > 0) this.pausedBy.delete(from);
  }

  drain(): Promise<void> {
    if (!this.congested) return this.threads.yield();
    const suspension = this.threads.suspend<void>('drain()', 'drain');
    this.draining.push(suspension);
    return suspension.promise;
  }

  /** Ends the congestion if the load has fallen far enough. Gives true if that made work. */
  relieve(): boolean {
    if (!this.congested || this.load > this.highWater / 2) return false;
    const paused = [...this.paused];
    this.paused.clear();
    for (const rank of paused) this.tell(rank);
    if (this.pausedBy.size > 0) return paused.length > 0;
    const { draining } = this;
    this.congested = false;
    this.draining = [];
    for (const suspension of draining) suspension.resume();
    return true;
  }

  private pause(rank: number): void {
    if (this.paused.has(rank)) return;
    this.paused.add(rank);
    this.tell(rank);
  }

  private checkLimit(): void {
    const total = this.load + this.held;
    if (total <= this.counts.peakBacklog) return;
    if (total <= this.limit) {
      this.counts.peakBacklog = total;
      return;
    }
    const cure =
      this.held > this.load ? `wait for their object. ${HOLD_CURE}` : `wait on this rank. ${SEND_CURE}`;
    const error = new RangeError(`More than ${this.limit} bytes of messages ${cure}`);
    this.fail(error);
    throw error;
  }
}
