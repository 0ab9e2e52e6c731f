import {
  codec,
  type Codec,
  copier,
  DistributedObject,
  type Handler,
  type ObjectOptions,
  Queue,
  type Rank,
  type Scope,
  type Suspension,
  type Sendable,
} from '../../lib/index.js';
import { checkInteger } from '../../lib/internal.js';
import { rankOf } from '../rank-of.js';
import { costs } from './costs.js';

/** Options of `RemoteQueue`. */
export interface RemoteQueueOptions<T> extends ObjectOptions {
  /** The codec of an item. */
  item: Codec<T>;
  /** How many items each rank's queue holds. */
  capacity: number;
}

const OPTIONS = ['item', 'capacity'];

/** What has come to one rank's queue. */
export interface RemoteQueueStatistics {
  /** Items that the queue has taken. */
  readonly enqueued: number;
  /** Items that had to wait for room, and so were sent twice. */
  readonly delayed: number;
  /** Calls of `tryEnqueue` that found no room. */
  readonly refused: number;
}

/** The kinds of offer: from `enqueue`, from `tryEnqueue`, and an item sent again into room that is reserved for it. */
const [WAITS, TRIES, HAS_ROOM] = [0, 1, 2];
/** The owner's answers to an offer. */
const [TAKEN, REFUSED, SEND_AGAIN] = [0, 1, 2];

/**
 * A bounded queue on each rank, which any rank can add to and its owner reads when it chooses. An item for which there is no room
 * stays with its sender, and only a ticket waits at the owner, so a full queue takes no more memory and holds up nothing else.
 */
export class RemoteQueue<T> implements AsyncIterable<T> {
  private readonly object: DistributedObject;
  private readonly capacity: number;
  private readonly copy: (item: T) => T;
  private readonly items = new Queue<T>();
  private readonly counts = { enqueued: 0, delayed: 0, refused: 0 };
  /** The tickets that wait for room, and the places reserved for items that are being sent again. */
  private readonly senders = new Queue<{ from: number; ticket: number }>();
  private reserved = 0;
  private readers: Suspension[] = [];
  /** This rank's items that no queue has taken yet. */
  private readonly offered = new Map<number, { item: T; suspension: Suspension<boolean> }>();
  private tickets = 0;
  private state: 'open' | 'closing' | 'closed' = 'open';
  private readonly offer: Handler<{ ticket: number; kind: number; item: T }>;
  private readonly answer: Handler<{ ticket: number; kind: number }>;
  private readonly rank: Rank;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: RemoteQueueOptions<T>) {
    this.rank = rankOf(parent, options, 'RemoteQueue');
    const { f64, u32 } = codec;
    const message = codec.struct<{ ticket: number; kind: number; item: T }>({
      ticket: f64,
      kind: u32,
      item: options.item,
    });
    this.capacity = checkInteger('capacity', options.capacity, 1, 2 ** 25);
    this.copy = copier(options.item);
    this.object = new DistributedObject(
      parent,
      `RemoteQueue(${options.item.name}, capacity ${this.capacity})`,
      options,
      OPTIONS,
    );
    this.offer = this.object.handler(
      message,
      ({ ticket, kind, item }, from) => this.receiveOffer(from, ticket, kind, item),
      { category: 'enqueue' },
    );
    this.answer = this.object.handler(
      codec.struct({ ticket: f64, kind: u32 }),
      ({ ticket, kind }, from) => this.receiveAnswer(from, ticket, kind),
      { category: 'dequeue' },
    );
    this.object.account(costs, () => this.counts);
  }

  /** How many items are in this rank's queue. */
  get localSize(): number {
    return this.items.size;
  }

  /** What has come to this rank's queue. */
  get localStatistics(): RemoteQueueStatistics {
    return { ...this.counts };
  }

  /** Resolves when a copy of the item is in the queue of rank `to`, waiting for room if need be. One rank's items keep their order. */
  async enqueue(to: number, item: Sendable<T>): Promise<void> {
    await this.send(to, item, WAITS);
  }

  /** Like `enqueue`, but resolves to false, and adds nothing, if the queue is full. */
  async tryEnqueue(to: number, item: Sendable<T>): Promise<boolean> {
    return await this.send(to, item, TRIES);
  }

  /** The oldest item of this rank's queue, which stays there, or `undefined`. */
  peek(): T | undefined {
    return this.items.peek();
  }

  /** Takes the oldest item of this rank's queue, or gives `undefined`. */
  tryDequeue(): T | undefined {
    const item = this.items.shift();
    this.grant();
    return item;
  }

  /** Takes the oldest item of this rank's queue, waiting for one if need be. Gives `undefined` once it is closed and empty. */
  async dequeue(): Promise<T | undefined> {
    return (await this.next()).value;
  }

  /** Takes items as they come, until the queue is closed and empty. */
  [Symbol.asyncIterator](): AsyncIterator<T, undefined> {
    return { next: () => this.next() };
  }

  /** Collective. Says that this rank adds no more, and resolves when the items of all ranks are in the queues, where they stay. */
  close(): Promise<void> {
    return this.rank.mustAwait('close() of RemoteQueue', this.finish());
  }

  /** Frees this rank's part. An item that comes afterwards fails the run, so `close` first. */
  dispose(): void {
    this.object.dispose();
  }

  private async finish(): Promise<void> {
    this.state = 'closing';
    await Promise.all([...this.offered.values()].map(({ suspension }) => suspension.promise));
    await this.object.barrier();
    this.state = 'closed';
    this.wakeReaders();
  }

  private send(to: number, given: Sendable<T>, kind: number): Promise<boolean> {
    if (this.state !== 'open') throw new Error('Nothing can be added to a RemoteQueue after close()');
    const [ticket, item] = [this.tickets++, this.copy(given as T)];
    this.offer.send(to, { ticket, kind, item });
    const suspension = this.rank.suspend<boolean>(() => `room in the RemoteQueue of rank ${to}`, 'enqueue');
    this.offered.set(ticket, { item, suspension });
    return suspension.promise;
  }

  private receiveOffer(from: number, ticket: number, kind: number, item: T): void {
    const ahead = this.reserved + this.senders.size;
    const isFull = this.items.size + ahead >= this.capacity;
    if (kind === HAS_ROOM || (ahead === 0 && !isFull)) {
      if (kind === HAS_ROOM) this.reserved--;
      this.items.push(item);
      this.counts.enqueued++;
      this.answer.send(from, { ticket, kind: TAKEN });
      this.wakeReaders();
    } else if (kind === TRIES && isFull) {
      this.counts.refused++;
      this.answer.send(from, { ticket, kind: REFUSED });
    } else {
      // The item waits even if there is room, since an earlier item of its sender may be on its way again.
      this.counts.delayed++;
      this.senders.push({ from, ticket });
      this.grant();
    }
  }

  /** Reserves the free places for the oldest tickets, and asks their senders for the items. */
  private grant(): void {
    for (
      let sender;
      this.items.size + this.reserved < this.capacity && (sender = this.senders.shift());
      this.reserved++
    ) {
      const { from, ticket } = sender;
      this.rank.runtime.sender.sendAwaited(from, () => this.answer.send(from, { ticket, kind: SEND_AGAIN }));
    }
  }

  private receiveAnswer(owner: number, ticket: number, kind: number): void {
    const { item, suspension } = this.offered.get(ticket) as { item: T; suspension: Suspension<boolean> };
    if (kind === SEND_AGAIN) return this.offer.send(owner, { ticket, kind: HAS_ROOM, item });
    this.offered.delete(ticket);
    suspension.resume(kind === TAKEN);
  }

  private async next(): Promise<IteratorResult<T, undefined>> {
    while (this.items.size === 0 && this.state !== 'closed') {
      const suspension = this.rank.suspend('an item of a RemoteQueue', 'dequeue');
      this.readers.push(suspension);
      await suspension.promise;
    }
    return this.items.size === 0
      ? { done: true, value: undefined }
      : { done: false, value: this.tryDequeue() as T };
  }

  private wakeReaders(): void {
    for (const reader of this.readers.splice(0)) reader.resume();
  }
}
