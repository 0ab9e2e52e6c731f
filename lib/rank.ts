import { checkOptions } from './check-options.js';
import { Scope } from './objects/scope.js';
import type { Runtime } from './runtime.js';
import type { Statistics } from './statistics.js';
import { Phases } from './termination/phases.js';
import type { Fiber, FiberOptions } from './threads/fiber.js';
import { forEach } from './threads/for-each.js';
import type { Suspension } from './threads/suspension.js';
import type { Thread, ThreadOptions } from './threads/threads.js';

const FIBER_OPTIONS = ['scheduler', 'priority', 'category'];
const THREAD_OPTIONS = ['name', ...FIBER_OPTIONS];

/** The default export of a program. Every rank runs it. */
export type Main<Result = unknown> = (rank: Rank, args: string[]) => Result | Promise<Result>;

/** One of the copies of a program that run together, and its way to the others. */
export class Rank extends Scope {
  /** Which rank this is, from 0. */
  readonly id: number;
  /** How many ranks there are. */
  readonly size: number;
  private readonly phases: Phases;

  /** @internal */
  constructor(runtime: Runtime) {
    super(runtime, '', '', 'handler');
    this.id = runtime.id;
    this.size = runtime.size;
    this.phases = new Phases(runtime, runtime.ledgers.program, this.group);
  }

  get rank(): Rank {
    return this;
  }

  /** So many messages are waiting that a loop which sends should `await rank.drain()`. */
  get congested(): boolean {
    return this.runtime.flow.congested;
  }

  /** The running thread, or `undefined` in a plain fiber or handler. */
  get thread(): Thread | undefined {
    return this.runtime.threads.current;
  }

  /** The category of the running thread, fiber or handler. */
  get category(): string {
    return this.runtime.threads.category;
  }

  /** A copy of this rank's counters. */
  get statistics(): Statistics {
    return this.runtime.statistics();
  }

  /**
   * Collective. Resolves when every message that a rank sent before its call has been handled, with all that those
   * handlers sent. What a rank sends after it resolves is not handled anywhere until it has resolved there too.
   */
  sync(): Promise<void> {
    return this.phases.sync();
  }

  /**
   * Calls `body` for each index below a count, or each item of an iterable, which may be async. It pauses now and then, so that messages
   * are served, and waits whenever the rank is congested. If `body` returns a promise, the loop awaits it.
   */
  forEach(count: number, body: (index: number) => unknown): Promise<void>;
  forEach<T>(items: Iterable<T> | AsyncIterable<T>, body: (item: T) => unknown): Promise<void>;
  forEach<T>(source: number | Iterable<T> | AsyncIterable<T>, body: (item: T) => unknown): Promise<void> {
    return this.mustAwait('forEach()', forEach(this.runtime, source, body));
  }

  /**
   * With the option `check`, returning from `main` is a last collective. It compares the numbers of constructions, since one
   * too many shifts all later ones, which goes unseen if their codecs are alike.
   * @internal
   */
  returned(): Promise<void> | undefined {
    return (
      this.alignment &&
      this.group.barrier(`the return from main(), with ${this.unnamed} unnamed objects constructed`)
    );
  }

  /** Sends what is buffered now, without waiting for more. */
  flush(): void {
    this.runtime.sender.flush();
  }

  /**
   * Calls `then`, at once if it can, when every message that this rank has sent so far has reached its handler. No other rank
   * takes part, and unlike `sync` it does not cover what those handlers send. Fences end in the order in which they began.
   * @param except A rank not to wait for, since what `then` sends to it comes after the earlier messages anyway.
   */
  fence(then: () => void, except?: number): void {
    this.runtime.fences.add(then, except);
  }

  /** Resolves when the rank is not congested. */
  drain(): Promise<void> {
    return this.runtime.flow.drain();
  }

  /**
   * Starts a thread, and gives the promise of its result. The run does not wait for a thread that `main` does not
   * await. An error that nothing catches fails the run.
   */
  spawn<T>(body: () => T | Promise<T>, options?: ThreadOptions): Promise<T> {
    if (options !== undefined) checkOptions('spawn', options, THREAD_OPTIONS);
    return this.runtime.threads.spawn(body, options);
  }

  /** Creates a fiber, which runs after it is enabled. */
  fiber(body: () => void, options?: FiberOptions): Fiber {
    if (options !== undefined) checkOptions('fiber', options, FIBER_OPTIONS);
    return this.runtime.threads.fiber(body, options);
  }

  /** Lets messages and other fibers run before this thread goes on. */
  yield(): Promise<void> {
    return this.runtime.threads.yield();
  }

  /**
   * Begins a wait of the running thread, for a split-phase operation of your own.
   * @param what Completes "waits for ..." in a deadlock report. A function is called only then.
   * @param category What the profiler charges the wait to.
   */
  suspend<T = void>(what: string | (() => string), category = 'wait'): Suspension<T> {
    return this.runtime.threads.suspend(what, category);
  }

  /**
   * For an operation of your own whose forgotten `await` would go unseen. Return what this gives in its place: if `main` began
   * it, and returns without having waited for it, a warning names it as `what`.
   */
  mustAwait<T>(what: string, operation: Promise<T>): Promise<T> {
    return this.runtime.threads.mustAwait(what, operation);
  }
}
