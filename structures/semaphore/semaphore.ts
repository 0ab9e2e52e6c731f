import {
  codec,
  DistributedObject,
  type Handler,
  type ObjectOptions,
  type Port,
  Queue,
  type Rank,
  type Scope,
  type Suspension,
} from '../../lib/index.js';
import { checkInteger } from '../../lib/internal.js';
import { checkTypedArray, type ArrayType, type TypedArray } from '../global-array/elements.js';
import type { GlobalArray } from '../global-array/global-array.js';
import { rankOf } from '../rank-of.js';
import { costs } from './costs.js';

const MAX_VALUE = 2 ** 31 - 1;

/** Options of `Semaphore`. */
export interface SemaphoreOptions<A extends TypedArray> extends ObjectOptions {
  /** The rank that keeps the value, where a wait is cheapest. The default is 0. */
  owner?: number;
  /** A boolean semaphore is 0 or 1, and a post when it is 1 does nothing. The default is `'counting'`. */
  kind?: 'counting' | 'boolean';
  /** The initial value. The default is 0. */
  initial?: number;
  /** The array that `signallingPut` writes to. */
  array?: GlobalArray<A>;
}

const OPTIONS = ['owner', 'kind', 'initial', 'array'];

/** What one rank has asked of a semaphore. */
export interface SemaphoreStatistics {
  /** Calls of `post` and `signallingPut`. */
  readonly posts: number;
  /** Calls of `wait` and `tryWait`. */
  readonly waits: number;
}

/** A semaphore that any rank can post and wait for. Waits are served in the order in which they reach the owner. */
export class Semaphore<A extends TypedArray = never> {
  /**
   * The rank that keeps the count.
   * @uniform
   */
  readonly owner: number;
  private readonly object: DistributedObject;
  private readonly array: GlobalArray<A> | undefined;
  private readonly isBoolean: boolean;
  private readonly counts = { posts: 0, waits: 0 };
  private value: number;
  /** On the owner, the waits that have not been granted, oldest first. */
  private readonly waiting = new Queue<{ from: number; ticket: number; count: number }>();
  /** This rank's calls that have no answer yet, by ticket. */
  private readonly asked = new Map<number, Suspension<boolean>>();
  private readonly posts: Handler<number>;
  private readonly requests: Handler<{ ticket: number; count: number; waits: boolean }>;
  private readonly answers: Handler<{ ticket: number; granted: boolean }>;
  private readonly signallingPuts: Port;
  private readonly rank: Rank;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: SemaphoreOptions<A> = {}) {
    const rank = (this.rank = rankOf(parent, options, 'Semaphore'));
    const { owner = 0, kind = 'counting', initial = 0, array } = options;
    if (kind !== 'counting' && kind !== 'boolean')
      throw new TypeError(`kind is 'counting' or 'boolean', not ${String(kind)}`);
    this.owner = checkInteger('owner', owner, 0, rank.size - 1);
    this.isBoolean = kind === 'boolean';
    this.value = checkInteger('initial', initial, 0, this.isBoolean ? 1 : MAX_VALUE);
    this.array = array;

    const { u32, f64, bool } = codec;
    const object = (this.object = new DistributedObject(
      parent,
      `Semaphore(${kind}, ${initial} on rank ${owner})`,
      options,
      OPTIONS,
    ));
    object.onDispose(() => this.checkNoWait());
    const posting = { category: 'post' };
    this.posts = object.handler(u32, (count) => this.raise(count), posting);
    this.requests = object.handler(
      codec.struct({ ticket: f64, count: u32, waits: bool }),
      ({ ticket, count, waits }, from) => this.receiveRequest(from, ticket, count, waits),
    );
    this.answers = object.handler(
      codec.struct({ ticket: f64, granted: bool }),
      ({ ticket, granted }) => this.receiveAnswer(ticket, granted),
      posting,
    );
    this.signallingPuts = object.port(
      'signalling puts',
      (reader, messages) => {
        for (let i = 0; i < messages; i++) {
          const [start, end] = [u32.read(reader), u32.read(reader)];
          reader.readInto(this.target().local.subarray(start, end));
          this.raise(u32.read(reader));
        }
      },
      posting,
    );
    object.account(costs, () => this.counts);
  }

  /** What this rank has asked of the semaphore. */
  get localStatistics(): SemaphoreStatistics {
    return { ...this.counts };
  }

  /** One-way. Adds `count`, after everything that this rank has sent before, to any rank, has reached its handler. */
  post(count = 1): void {
    this.checkCount(count);
    this.counts.posts++;
    this.rank.fence(() => this.posts.send(this.owner, count), this.owner);
  }

  /**
   * One-way. Writes `source` into the array from `start` on and then adds `count`, in one message. The range must be the owner's.
   * Unlike `post`, it does not wait for this rank's earlier messages to other ranks.
   */
  signallingPut(start: number, source: A, count = 1): void {
    const array = this.target();
    const { length } = checkTypedArray(array.local.constructor as unknown as ArrayType<A>, source);
    this.checkCount(count);
    const [first, last] =
      length === 0
        ? [0, -1]
        : [start, start + length - 1].map((index) =>
            array.owner(index) === this.owner ? array.localIndex(index) : NaN,
          );
    if (last - first !== length - 1)
      throw new RangeError(
        `The elements from ${start} to ${start + length - 1} are not all on rank ${this.owner}, which has the semaphore`,
      );
    const writer = this.signallingPuts.begin(this.owner);
    codec.u32.write(writer, first);
    codec.u32.write(writer, last + 1);
    writer.appendArray(source);
    codec.u32.write(writer, count);
    this.signallingPuts.commit(writer);
    this.counts.posts++;
  }

  /** Resolves when the value has been at least `count`, and that has been taken from it. */
  wait(count = 1): Promise<void> {
    const wait = async (): Promise<void> => void (await this.ask(count, true));
    return this.rank.mustAwait('wait() of Semaphore', wait());
  }

  /** Takes `count` if that needs no wait, and resolves to whether it did. */
  async tryWait(count = 1): Promise<boolean> {
    return await this.ask(count, false);
  }

  /** Frees this rank's part, on which no wait may be left. Call `rank.sync()` first. */
  dispose(): void {
    this.checkNoWait();
    this.object.dispose();
  }

  private checkNoWait(): void {
    if (this.waiting.size > 0 || this.asked.size > 0)
      throw new Error('A Semaphore cannot be disposed of while a thread waits for it');
  }

  private target(): GlobalArray<A> {
    if (this.array === undefined)
      throw new Error('signallingPut needs the array option of the Semaphore, on every rank');
    return this.array;
  }

  private checkCount(count: number): void {
    checkInteger(
      `The count for a ${this.isBoolean ? 'boolean' : 'counting'} semaphore`,
      count,
      1,
      this.isBoolean ? 1 : MAX_VALUE,
    );
  }

  private ask(count: number, waits: boolean): Promise<boolean> {
    this.checkCount(count);
    const ticket = this.counts.waits++;
    this.requests.send(this.owner, { ticket, count, waits });
    const suspension = this.rank.suspend<boolean>(
      () => `${count} from the Semaphore on rank ${this.owner}`,
      'semaphore',
    );
    this.asked.set(ticket, suspension);
    return suspension.promise;
  }

  private receiveRequest(from: number, ticket: number, count: number, waits: boolean): void {
    if (!waits && (this.waiting.size > 0 || this.value < count)) return this.answer(from, ticket, false);
    this.waiting.push({ from, ticket, count });
    this.raise(0);
  }

  private raise(count: number): void {
    this.value = this.isBoolean ? Math.max(this.value, count) : this.value + count;
    if (this.value > MAX_VALUE)
      throw new RangeError(`A Semaphore was posted past its greatest value, ${MAX_VALUE}`);
    for (let next; (next = this.waiting.peek()) && next.count <= this.value; this.waiting.shift()) {
      this.value -= next.count;
      this.answer(next.from, next.ticket, true);
    }
  }

  private answer(to: number, ticket: number, granted: boolean): void {
    if (to === this.rank.id) this.receiveAnswer(ticket, granted);
    else this.answers.send(to, { ticket, granted });
  }

  private receiveAnswer(ticket: number, granted: boolean): void {
    this.asked.get(ticket)?.resume(granted);
    this.asked.delete(ticket);
  }
}
