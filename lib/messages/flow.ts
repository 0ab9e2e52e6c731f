import type { Counts } from '../measurement/statistics.js';
import type { Host } from '../threads/host.js';
import type { Suspension } from '../threads/suspension.js';
import type { Threads } from '../threads/threads.js';
import { Allowance } from './allowance.js';
import type { Endpoint } from './endpoint.js';
import { overflowError, type HandlerLoad } from './handler-load.js';

const HIGH_WATER = 2 ** 20;
/** A rank asks its senders to pause at this many times the high-water mark. Its own loops stop well before. */
const PAUSE_FACTOR = 4;

interface FlowNeeds {
  readonly id: number;
  readonly size: number;
  readonly limit: number;
  readonly host: Pick<Host, 'alarm' | 'wake' | 'startTimer'>;
  readonly threads: Pick<Threads, 'suspend' | 'yield'>;
  readonly counts: Pick<Counts, 'peakBacklog'>;
  /** The title of the handler that is running, if one is. */
  readonly runningHandler: () => string | undefined;
  /** Sends a rank a frame, so that it learns of a change in `hasPaused`. */
  readonly tell: (to: number) => void;
  readonly fail: (error: Error) => void;
}

/** Keeps the work that waits on a rank within bounds, without ever refusing a message. README.md says how. */
export class Flow {
  congested = false;
  /** The bytes ever added to `outgoing` or `queued`, by which the receiver finds the handlers that add them. */
  intake = -0;
  readonly allowance: Allowance;
  // In bytes: backlogs to other ranks and to this one, each kind of `HandlerLoad`, and what waits for an object.
  private outgoing = 0;
  private loopback = 0;
  private queued = 0;
  private pending = 0;
  private rankedOrDeferred = 0;
  private held = 0;
  private heldForSync = 0;
  private readonly highWater: number;
  private readonly paused = new Set<number>();
  private readonly pausedBy = new Set<number>();
  private draining: Suspension[] = [];
  // These name the cause if the limit is passed. They are filled only under a high load.
  private readonly senders = new Map<string | undefined, number>();
  private readonly handlerLoads = new Set<HandlerLoad>();

  constructor(private readonly needs: FlowNeeds) {
    const { limit, host } = needs;
    this.highWater = Math.min(HIGH_WATER, Math.floor(limit / (4 * PAUSE_FACTOR)));
    this.allowance = new Allowance(
      limit,
      () => this.pending,
      () => host.wake(),
      host.startTimer,
    );
  }

  /** @param isLocal The bytes are for this rank itself. */
  addBacklog(bytes: number, isLocal: boolean): void {
    if (isLocal) this.loopback += bytes;
    else {
      this.outgoing += bytes;
      this.intake += bytes;
    }
    if (this.outgoing + this.loopback > this.highWater) {
      const sender = this.needs.runningHandler();
      this.senders.set(sender, (this.senders.get(sender) ?? 0) + bytes);
    }
    this.grew();
  }

  removeBacklog(bytes: number, isLocal: boolean): void {
    if (isLocal) this.loopback -= bytes;
    else this.outgoing -= bytes;
  }

  add(handlerLoad: HandlerLoad, bytes: number): void {
    this.change(handlerLoad, bytes);
    if (handlerLoad.kind === 'queued') this.intake += bytes;
    if (handlerLoad.bytes > this.highWater / 16) this.handlerLoads.add(handlerLoad);
    this.grew();
  }

  remove(handlerLoad: HandlerLoad, bytes: number): void {
    this.change(handlerLoad, -bytes);
    if (handlerLoad.bytes === 0 && this.handlerLoads.size > 0) this.handlerLoads.delete(handlerLoad);
    // A promise may settle while the rank sleeps.
    if (handlerLoad.kind === 'pending' && (this.congested || this.rankedOrDeferred > 0))
      this.needs.host.wake();
  }

  hold(bytes: number): void {
    this.held += bytes;
    this.checkLimit();
  }

  /** Sets how many of the held bytes wait only for a sync that has ended elsewhere, and so will end here with no sender's help. */
  holdForSync(bytes: number): void {
    this.heldForSync = bytes;
    this.grew();
  }

  /** Whether handling a port's messages now would add to work of which there is too much already. */
  mustDefer(endpoint: Endpoint): boolean {
    return this.wouldAddBacklog(endpoint) || this.wouldAddPending(endpoint);
  }

  wouldAddBacklog({ addsBacklog }: Endpoint): boolean {
    return addsBacklog && this.isBacklogged;
  }

  wouldAddPending({ addsPending }: Endpoint): boolean {
    return addsPending && this.pending > this.allowance.bytes;
  }

  get hasPending(): boolean {
    return this.pending > 0;
  }

  /** Call after taking a frame. If work is piling up, the rank that feeds it must slow down. */
  received(from: number): void {
    const { load, highWater } = this;
    const { id, size } = this.needs;
    if (load <= PAUSE_FACTOR * highWater) return;
    this.pause(from);
    if (load <= 2 * PAUSE_FACTOR * highWater || this.paused.size === size - 1) return;
    // Pausing the sender has not helped, so the sender only forwards, for a source that could be anywhere.
    for (let rank = 0; rank < size; rank++) if (rank !== id) this.pause(rank);
  }

  hasPaused(rank: number): boolean {
    return this.paused.size > 0 && this.paused.has(rank);
  }

  setPausedBy(from: number, pause: boolean): void {
    if (pause) {
      this.pausedBy.add(from);
      if (!this.congested) this.congest();
    } else if (this.pausedBy.size > 0) this.pausedBy.delete(from);
  }

  drain(): Promise<void> {
    const { threads } = this.needs;
    if (!this.congested) return threads.yield();
    const suspension = threads.suspend<void>('drain()', 'drain');
    this.draining.push(suspension);
    return suspension.promise;
  }

  /** Ends the congestion if the load has fallen far enough. Gives true if that made work. */
  relieve(): boolean {
    if (!this.congested || this.load > this.highWater / 2) return false;
    const paused = [...this.paused];
    this.paused.clear();
    this.senders.clear();
    for (const rank of paused) this.needs.tell(rank);
    if (this.pausedBy.size > 0) return paused.length > 0;
    const { draining } = this;
    this.congested = false;
    this.draining = [];
    for (const suspension of draining) suspension.resume();
    return true;
  }

  /** Whether some message or loop waits because too many promises are pending. */
  get waitsForPending(): boolean {
    return this.allowance.isUsedUp && (this.congested || this.rankedOrDeferred > 0);
  }

  /** The bytes that will go without the help of the loops that they hold back. */
  private get load(): number {
    const excess = this.pending > this.allowance.bytes ? this.pending - this.allowance.bytes : 0;
    return this.outgoing + this.loopback + this.queued + this.rankedOrDeferred + this.heldForSync + excess;
  }

  private get isBacklogged(): boolean {
    return this.outgoing + this.queued > PAUSE_FACTOR * this.highWater;
  }

  private change(handlerLoad: HandlerLoad, bytes: number): void {
    handlerLoad.bytes += bytes;
    if (handlerLoad.kind === 'queued') this.queued += bytes;
    else if (handlerLoad.kind !== 'pending') this.rankedOrDeferred += bytes;
    else {
      this.pending += bytes;
      this.allowance.update();
    }
  }

  private pause(rank: number): void {
    if (this.paused.has(rank)) return;
    this.paused.add(rank);
    this.needs.tell(rank);
  }

  private congest(): void {
    this.congested = true;
    this.needs.host.alarm[0] = 1;
  }

  private grew(): void {
    if (!this.congested && this.load > this.highWater) this.congest();
    // The handler that is running may have many more messages in hand.
    else if (this.isBacklogged) this.needs.host.alarm[0] = 1;
    this.checkLimit();
  }

  private checkLimit(): void {
    const { counts, limit, fail } = this.needs;
    const { held, senders, handlerLoads } = this;
    const backlog = this.outgoing + this.loopback;
    const total = backlog + this.queued + this.pending + this.rankedOrDeferred + held;
    if (total <= counts.peakBacklog) return;
    if (total <= limit) {
      counts.peakBacklog = total;
      return;
    }
    const error = overflowError(limit, { held, backlog, senders, handlerLoads });
    fail(error);
    throw error;
  }
}
