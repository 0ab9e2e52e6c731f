import { copyOf } from '../cloning/views.js';
import { notPromise } from '../codecs/any.js';
import { addCallers, callers } from '../errors/callers.js';
import { checkInteger } from '../errors/checks.js';
import type { Threads } from '../threads/threads.js';
import type { Transport } from '../transports/transport.js';
import { announce, type Announcement, allocateAnnounced } from './announcement.js';
import type { CollectiveCall, Collectives } from './collectives.js';
import type { PipelinedBroadcast } from './pipelined-broadcast.js';
import { reductionOf } from './reductions.js';

export interface GroupNeeds {
  readonly collectives: Collectives;
  readonly pipeline: PipelinedBroadcast;
  readonly transport: Pick<Transport, 'rendezvous'>;
  readonly threads: Pick<Threads, 'suspend' | 'mustAwait'>;
}

/** "barrier" for "barrier()". */
export const categoryOf = (label: string): string => label.slice(0, label.indexOf('('));

const same = <T>(value: T): T => value;
const nothing = (): undefined => undefined;

/** A collective takes its value at the call, and never lets ranks or `op` share the caller's object. */
const copy = <T>(value: T): T =>
  typeof value === 'number' || value === undefined ? value : structuredClone(notPromise(value));

function checkOperator<Op>(op: Op): Op {
  if (typeof op === 'function') return op;
  throw new TypeError('Expected a function that combines two values, such as (a, b) => a + b');
}

function append<T>(left: T[], right: T[]): T[] {
  for (const item of right) left.push(item);
  return left;
}

/** The collectives of one object. They match up across ranks by the order in which they are called. */
export class Group {
  private calls = 0;

  constructor(
    readonly needs: GroupNeeds,
    private readonly key: string,
    private readonly title: string,
  ) {}

  /** Makes a second sequence for the same object, for calls whose order among the first is not the same on all ranks. */
  companion(): Group {
    return new Group(this.needs, `${this.key}+`, this.title);
  }

  /**
   * Makes a sequence for the steps of one compound collective. That counts as a collective of this group, so a rank
   * that skips it is found out.
   */
  branch(label: string): Group {
    const branch = new Group(this.needs, `${this.nextKey}/`, this.title);
    this.start(this.gathering(label, [], nothing));
    return branch;
  }

  describe(label: string): string {
    return this.title === '' ? label : `${label} of ${this.title}`;
  }

  barrier(label = 'barrier()', onResume?: () => void): Promise<void> {
    return this.await(
      (done) => ({ label, value: undefined, combine: nothing, turn: nothing, done }),
      onResume,
    );
  }

  allReduce<T>(value: T, op: ((left: T, right: T) => T) | string): Promise<T> {
    return this.await<T, T, T>((done) => ({
      label: typeof op === 'string' ? `allReduce() by '${op}'` : 'allReduce()',
      combine: typeof op === 'string' ? reductionOf(op, value) : checkOperator(op),
      value: ArrayBuffer.isView(value) && typeof op === 'string' ? (copyOf(value) as T) : copy(value),
      turn: same,
      done,
    }));
  }

  allGather<T>(value: T, label = 'allGather()'): Promise<T[]> {
    return this.await<T[], T[], T[]>((done) => this.gathering(label, [copy(value)], done));
  }

  broadcast<T>(value: T | undefined, root: number): Promise<T> {
    const { id, size } = this.needs.collectives;
    return this.await((done) => {
      const label = `broadcast() from root ${checkInteger('The root of a broadcast', root, 0, size - 1)}`;
      return this.broadcasting(label, id === root ? copy(value) : undefined, root, false, done);
    });
  }

  /** A broadcast from rank 0 for the runtime's own use. It takes the value as it is, and sends copies of arrays on shared memory. */
  relay<T>(label: string, value: T): Promise<T> {
    return this.await((done) => this.broadcasting(label, value, 0, true, done));
  }

  /** Fills every rank's memory, which must be of one size, from the root's. */
  spread(label: string, memory: ArrayBufferLike, root = 0): Promise<void> {
    const key = this.nextKey;
    return this.await((done) => this.gathering(label, [], () => this.stream(key, root, [memory], done)));
  }

  scan<T>(value: T, op: (left: T, right: T) => T): Promise<T> {
    // What comes down is the combination of all lower ranks, in an array that is empty for rank 0.
    return this.await<T, T[], T>((done) => {
      const own = copy(value);
      const extend = (lower: T[], next: T): T => (lower.length === 0 ? next : op(copy(lower[0]), next));
      return {
        label: 'scan()',
        value: copy(own),
        combine: checkOperator(op),
        turn: () => [],
        pass: (lower, before) => [extend(lower, before)],
        done: (lower) => done(extend(lower, own)),
      };
    });
  }

  /** `allReduce` for the runtime's own use: it suspends no thread. */
  reduceNumbers<T extends number[]>(
    label: string,
    value: T,
    combine: (a: T, b: T) => T,
    done: (total: T) => void,
  ): void {
    this.start<T, T>({ label, value, numeric: true, combine, turn: same, done });
  }

  /** `allGather` for the runtime's own use. */
  gather<T>(label: string, value: T, done: (values: T[]) => void): void {
    this.start(this.gathering(label, [value], done));
  }

  /** What all ranks call the next collective. No other collective of the program has that key. */
  get nextKey(): string {
    return `${this.key} ${this.calls}`;
  }

  private broadcasting<T>(
    label: string,
    value: unknown,
    root: number,
    takesShared: boolean,
    done: (value: T) => void,
  ): CollectiveCall<Announcement[], Announcement[]> {
    const key = this.nextKey;
    const own = this.needs.collectives.id === root ? announce(value, takesShared) : undefined;
    return this.gathering(label, own ? [own.announcement] : [], ([announcement]) => {
      const result = own ? { value, buffers: own.buffers } : allocateAnnounced(announcement);
      this.stream(key, root, result.buffers, () => done(result.value as T));
    });
  }

  /** Sends the buffers one after another, so that the bytes under way do not grow with their number. */
  private stream(key: string, root: number, buffers: ArrayBufferLike[], done: () => void, index = 0): void {
    if (index === buffers.length || this.needs.collectives.size === 1) return done();
    const next = (): void => this.stream(key, root, buffers, done, index + 1);
    this.needs.pipeline.spread(`${key} ${index}`, root, buffers[index], next);
  }

  private gathering<T>(label: string, value: T[], done: (values: T[]) => void): CollectiveCall<T[], T[]> {
    return { label, value, combine: append, turn: same, done };
  }

  private start<Up, Down>(call: CollectiveCall<Up, Down>): void {
    const key = this.nextKey;
    this.calls++;
    this.needs.collectives.start(key, this, call);
  }

  private await<Up, Down, Result>(
    makeCall: (done: (result: Result) => void) => CollectiveCall<Up, Down>,
    onResume?: () => void,
  ): Promise<Result> {
    const { threads } = this.needs;
    try {
      const call = makeCall((result) => suspension.resume(result));
      // Taking a stack is dear beside a collective of numbers, in which only the user's own `op` can throw.
      if (typeof call.value !== 'number' && call.value !== undefined) call.callers = callers();
      const what = this.describe(call.label);
      const suspension = threads.suspend<Result>(what, categoryOf(call.label));
      suspension.onResume = onResume;
      this.start(call);
      return threads.mustAwait(what, suspension.promise);
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- passed on as it was thrown
      return Promise.reject(addCallers(error, 'in a collective, which was called', callers()));
    }
  }
}
