import { Queue, type Rank, type Snapshot, type Waiter, type Sendable } from '../../lib/index.js';
import type { EventEdge } from './channel.js';

/** Which events end a wait: any, or only one that comes to an edge that is empty. */
export type Arrival = 'any' | 'empty-edge';

/** A node, on the rank that owns it. */
export interface EventNode<T> {
  /** The node's number. */
  readonly id: number;
  /** The edges that lead to this node, in the order in which the graph was given them. */
  readonly inputs: readonly EventEdge<T>[];
  /**
   * Sends a copy of an event along all of the node's edges. It waits while one is full or the graph is frozen, and
   * resolves when the event is on its way. Events arrive in the order of the calls.
   */
  send(event: Sendable<T>): Promise<void>;
  /** Sends if that needs no wait, and says whether it did. */
  trySend(event: Sendable<T>): boolean;
  /** Resolves when the next event arrives. Events that are queued already do not count. The default is `'any'`. */
  arrival(which?: Arrival): Promise<void>;
  /** `arrival` without a promise: enables `fiber`, once. */
  whenArrives(fiber: Waiter, which?: Arrival): void;
  /** Enables `fiber`, once, when `trySend` would succeed. */
  whenRoom(fiber: Waiter): void;
}

/** What a graph's nodes share. */
export interface NodeContext<T> {
  readonly rank: Rank;
  readonly snapshot: Snapshot;
  readonly capacity: number;
  readonly counts: { sent: number; waits: number };
  readonly sizes: { bytes: number };
  /** The writer that `copy` uses. Its offset is the size of the last event copied. */
  readonly encoded: { readonly offset: number };
  readonly copy: (event: T) => T;
  readonly deliver: (to: number, from: number, event: T) => void;
}

/** The empty list that all nodes share, so that a node without waiters allocates none. It is never changed. */
const NO_WAITERS: Waiter[] = [];

function withWaiter(waiters: Waiter[], waiter: Waiter): Waiter[] {
  if (typeof waiter.enable !== 'function') throw new TypeError('Expected a fiber: make one with rank.fiber');
  if (waiters === NO_WAITERS) return [waiter];
  if (!waiters.includes(waiter)) waiters.push(waiter);
  return waiters;
}

export class OwnedNode<T> implements EventNode<T> {
  readonly inputs: EventEdge<T>[] = [];
  /** The ranks that its edges lead to, and for each, how many of its events all edges there have removed. */
  private readonly targets: number[] = [];
  private readonly credits: number[] = [];
  private leastCredit = Infinity;
  private sent = 0;
  /** The calls of `send` that wait for room, oldest first. */
  private readonly waiting = new Queue<{ event: T; proceed: () => void }>();
  private awaitsUnfreeze = false;
  private roomWaiters = NO_WAITERS;
  private anyWaiters = NO_WAITERS;
  private emptyEdgeWaiters = NO_WAITERS;

  constructor(
    readonly id: number,
    private readonly context: NodeContext<T>,
  ) {}

  addTarget(rank: number): void {
    if (!this.targets.includes(rank)) this.credits[this.targets.push(rank) - 1] = this.leastCredit = 0;
  }

  async send(event: Sendable<T>): Promise<void> {
    const { rank, copy } = this.context;
    if (this.trySend(event)) return rank.yield();
    const kept = copy(event as T);
    const suspension = rank.suspend(
      () => `room on the edges from node ${this.id}${this.awaitsUnfreeze ? ', which are frozen' : ''}`,
      'enqueue',
    );
    this.waiting.push({ event: kept, proceed: () => suspension.resume() });
    this.noteWait();
    return suspension.promise;
  }

  trySend(event: Sendable<T>): boolean {
    // A mutator that a freeze waits for must not queue behind sends that wait for the freeze.
    if (this.waiting.size > 0 && this.hasRoom) this.proceed();
    if (this.waiting.size > 0 || !this.hasRoom) return false;
    this.transmit(event as T);
    return true;
  }

  whenRoom(fiber: Waiter): void {
    if (this.waiting.size === 0 && this.hasRoom) return fiber.enable();
    fiber.beginWait?.('enqueue');
    this.roomWaiters = withWaiter(this.roomWaiters, fiber);
    this.noteWait();
  }

  arrival(which?: Arrival): Promise<void> {
    const suspension = this.context.rank.suspend(() => `an event at node ${this.id}`, 'dequeue');
    this.whenArrives({ enable: () => suspension.resume() }, which);
    return suspension.promise;
  }

  whenArrives(fiber: Waiter, which: Arrival = 'any'): void {
    fiber.beginWait?.('dequeue');
    if (which === 'any') this.anyWaiters = withWaiter(this.anyWaiters, fiber);
    else if (which === 'empty-edge') this.emptyEdgeWaiters = withWaiter(this.emptyEdgeWaiters, fiber);
    else throw new TypeError(`An arrival is 'any' or 'empty-edge', not ${String(which)}`);
  }

  readonly noteArrival = (wasEmpty: boolean): void => {
    const { anyWaiters, emptyEdgeWaiters } = this;
    this.anyWaiters = NO_WAITERS;
    if (wasEmpty) this.emptyEdgeWaiters = NO_WAITERS;
    for (let i = 0; i < anyWaiters.length; i++) anyWaiters[i].enable();
    for (let i = 0; wasEmpty && i < emptyEdgeWaiters.length; i++) emptyEdgeWaiters[i].enable();
  };

  credit(rank: number, removed: number): void {
    const { credits } = this;
    credits[this.targets.indexOf(rank)] = this.leastCredit = removed;
    for (let i = 0; i < credits.length; i++) this.leastCredit = Math.min(this.leastCredit, credits[i]);
    if (this.waiting.size > 0 || this.roomWaiters !== NO_WAITERS) this.proceed();
  }

  private get hasRoom(): boolean {
    return this.sent - this.leastCredit < this.context.capacity && !this.context.snapshot.frozen;
  }

  private transmit(event: T): void {
    const { context, targets } = this;
    // Copying first also refuses an event that does not fit its codec, before any edge has got it.
    const copy = context.copy(event);
    this.sent++;
    context.counts.sent++;
    context.sizes.bytes += context.encoded.offset;
    for (let i = 0; i < targets.length; i++) context.deliver(targets[i], this.id, copy);
  }

  private noteWait(): void {
    this.context.counts.waits++;
    this.watchForUnfreeze();
  }

  private watchForUnfreeze(): void {
    if (this.awaitsUnfreeze || !this.context.snapshot.frozen) return;
    this.awaitsUnfreeze = true;
    void this.context.snapshot.mutate(() => {
      this.awaitsUnfreeze = false;
      this.proceed();
    });
  }

  private proceed(): void {
    for (let send; this.hasRoom && (send = this.waiting.shift());) {
      this.transmit(send.event);
      send.proceed();
    }
    if (!this.hasRoom) return this.watchForUnfreeze();
    const { roomWaiters } = this;
    this.roomWaiters = NO_WAITERS;
    for (const waiter of roomWaiters) waiter.enable();
  }
}
