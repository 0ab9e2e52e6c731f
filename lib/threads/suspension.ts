import type { ObservedWait } from '../measurement/observer.js';
import { Fiber, type FiberContext } from './fiber.js';
import type { ThreadState } from './thread.js';

/**
 * What keeps the list of a rank's waits.
 * @internal
 */
interface WaitRegistry extends FiberContext {
  forget(wait: Pick<Suspension, 'index'>): void;
  noteResumed(): void;
}

/** One wait of one thread: what every split-phase operation is built on. Make one with `rank.suspend`. */
export class Suspension<T = void> {
  /** Settles when the thread's scheduler lets it continue, after `resume` or `fail`. */
  readonly promise: Promise<T>;
  /**
   * Runs just before the thread continues.
   * @internal
   */
  onResume: (() => void) | undefined = undefined;
  /** @internal */
  readonly thread: ThreadState;
  /** @internal */
  readonly what: string | (() => string);
  /**
   * The index in the list of waits, or -1 once the wait is over.
   * @internal
   */
  index = -1;
  /**
   * Whether `main` is known to have begun the wait. A wait that has no thread is scheduled as main's too.
   * @internal
   */
  isMains = false;
  /** @internal */
  wait: ObservedWait | undefined = undefined;
  private resolve!: (value: T) => void;
  private reject!: (error: unknown) => void;
  private readonly threads: WaitRegistry;

  /** @internal */
  constructor(threads: WaitRegistry, thread: ThreadState, what: string | (() => string)) {
    this.threads = threads;
    this.thread = thread;
    this.what = what;
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }

  /** Ends the wait with a value. As with a promise, only the first `resume` or `fail` counts. */
  resume(value: T): void {
    this.end(this.resolve, value);
  }

  /** Ends the wait with an error. */
  fail(error: unknown): void {
    this.end(this.reject, error);
  }

  private end<V>(settle: (outcome: V) => void, outcome: V): void {
    if (this.index < 0) return;
    const { threads, thread } = this;
    threads.forget(this);
    const proceed = (): void => {
      this.onResume?.();
      threads.noteResumed();
      settle(outcome);
    };
    const fiber = new Fiber(threads, proceed, thread.lane, thread.priority, thread.category);
    fiber.wait = this.wait;
    fiber.enable();
  }
}
