import { AsyncLocalStorage } from 'node:async_hooks';
import { attempt } from '../errors/attempt.js';
import type { Host } from './host.js';
import type { Counts } from '../measurement/statistics.js';
import type { Ledger } from '../ledgers/ledger.js';
import type { Dispatcher } from './dispatcher.js';
import { Fiber, type FiberOptions } from './fiber.js';
import { UnawaitedOperations } from './unawaited.js';
import { Suspension } from './suspension.js';
import type { ThreadOptions, ThreadState } from './thread.js';

/**
 * Carries a thread's identity across every kind of await. On Node 20 this makes each promise dearer from its
 * first use on, so the main thread is the absence of a value, and a program with no other thread never pays.
 * @internal
 */
export const threadContext = new AsyncLocalStorage<ThreadState>();

/** @internal */
export type Wait = Pick<Suspension, 'index' | 'thread' | 'what' | 'isMains' | 'wait'>;

/** @internal */
export const describeWait = ({ what }: Wait): string => (typeof what === 'string' ? what : what());

/**
 * Knows a rank's threads: which one is running, and what each waits for.
 * @internal
 */
export class Threads {
  readonly main: ThreadState;
  readonly live = new Set<ThreadState>();
  readonly waits: Wait[] = [];
  /** Each function gives lines for a deadlock report, on what a structure knows to be in the way. */
  readonly obstacles = new Set<() => string[]>();
  readonly unawaited = new UnawaitedOperations();
  /** Pending promises of handlers that are not async functions. They have no thread, so their code passes for main's. */
  unthreaded = 0;

  constructor(
    private readonly dispatcher: Dispatcher,
    readonly host: Host,
    private readonly counts: Counts,
  ) {
    this.main = {
      name: 'main',
      category: 'main',
      priority: 0,
      lane: dispatcher.lane({}),
      owner: this,
      ledgers: [],
      handler: undefined,
    };
  }

  /** The running thread, or `undefined` in a plain fiber. */
  get current(): ThreadState | undefined {
    if (this.dispatcher.running !== undefined) return undefined;
    const thread = threadContext.getStore();
    return thread?.owner === this ? thread : this.main;
  }

  /** Whether the running code is a thread that is no handler and no mutator. */
  get isPlainThread(): boolean {
    const { current } = this;
    return current === this.main ? this.unthreaded === 0 : current?.ledgers.length === 0;
  }

  /** Whether code that runs in this thread is known to be main's own. */
  private isSurelyMain(thread: ThreadState | undefined): boolean {
    return thread === this.main && this.unthreaded === 0;
  }

  get category(): string {
    return (this.dispatcher.running ?? this.current ?? this.main).category;
  }

  /** What the waits that `main` began are for. */
  get waitsOfMain(): string[] {
    return [...new Set(this.waits.filter(({ isMains }) => isMains).map(describeWait))];
  }

  /** Throws unless the option names a scheduler or is one. */
  checkScheduler(scheduler: FiberOptions['scheduler']): void {
    this.dispatcher.lane({ scheduler });
  }

  fiber(body: () => void, options: FiberOptions = {}): Fiber {
    const lane = this.dispatcher.lane(options);
    return new Fiber(this, body, lane, options.priority ?? 0, options.category ?? this.category);
  }

  /** Starts a thread when its scheduler says so. */
  spawn<T>(body: () => T | Promise<T>, options: ThreadOptions = {}): Promise<T> {
    const thread = this.create(
      options.name ?? (body.name || `#${this.counts.threads + 1}`),
      options,
      [],
      this.current?.handler,
    );
    return new Promise((resolve) => {
      const start = (): void => resolve(this.enter(thread, body));
      new Fiber(this, start, thread.lane, thread.priority, thread.category).enable();
    });
  }

  create(
    name: string,
    options: FiberOptions,
    ledgers: readonly Ledger[] = [],
    handler?: string,
  ): ThreadState {
    this.counts.threads++;
    const { priority = 0, category = this.category } = options;
    return { name, category, priority, lane: this.dispatcher.lane(options), owner: this, ledgers, handler };
  }

  /** Runs `body` in a thread that is scheduled like the running one, and is work of a ledger. */
  enterFor<T>(ledger: Ledger, body: () => T | Promise<T>): Promise<T> {
    const caller = this.current ?? this.main;
    const ledgers = [...new Set([...caller.ledgers, ledger])];
    return this.enter(
      { ...caller, name: `mutating ${ledger.title}`, category: this.category, ledgers },
      body,
    );
  }

  /** Whether the running thread is unfinished work of a ledger. */
  worksFor(ledger: Ledger): boolean {
    const { current } = this;
    return current !== undefined && current.ledgers.includes(ledger) && this.live.has(current);
  }

  /** Runs the first stretch of a thread now. */
  enter<T>(thread: ThreadState, body: () => T | Promise<T>): Promise<T> {
    const run = async (): Promise<T> => {
      this.live.add(thread);
      try {
        return await body();
      } finally {
        this.live.delete(thread);
      }
    };
    const interrupted = this.dispatcher.running;
    this.dispatcher.running = undefined;
    const result = thread === this.main ? run() : threadContext.run(thread, run);
    this.dispatcher.running = interrupted;
    this.noteResumed();
    return result;
  }

  /** @param category What is waited for, unless it is only a turn. */
  suspend<T>(what: string | (() => string), category?: string): Suspension<T> {
    const { current } = this;
    const suspension = new Suspension<T>(this, current ?? this.main, what);
    suspension.isMains = this.isSurelyMain(current);
    suspension.index = this.waits.push(suspension) - 1;
    if (current === this.main) this.host.observer?.mainPauses();
    if (category !== undefined) {
      suspension.wait = this.host.observer?.waits(category, suspension.thread.category);
      // A description that is meant for a deadlock report may use what its caller has yet to set.
      this.host.journal?.waits(
        suspension,
        suspension.thread.name,
        attempt(describeWait.bind(null, suspension)) ?? category,
      );
    }
    this.counts.suspensions++;
    return suspension;
  }

  /** Lets the thread's scheduler run something else first. */
  yield(): Promise<void> {
    const suspension = this.suspend<void>('its turn');
    suspension.resume();
    return suspension.promise;
  }

  /** Marks an operation that `main` should await, if `main` began it. Other threads may outlive `main`. */
  mustAwait<T>(name: string, operation: Promise<T>): Promise<T> {
    if (!this.isSurelyMain(this.current)) return operation;
    this.host.observer?.mainBegins(name, operation);
    return this.unawaited.watch(name, operation);
  }

  forget(wait: Pick<Wait, 'index'>): void {
    const last = this.waits[this.waits.length - 1];
    this.waits[wait.index] = last;
    last.index = wait.index;
    this.waits.pop();
    wait.index = -1;
    this.host.journal?.ended(wait);
  }

  noteResumed(): void {
    this.dispatcher.threadResumed = true;
    if (this.host.asleep) this.host.wake();
  }

  /** The threads that wait for something other than the library. */
  outside(): ThreadState[] {
    const waiting = new Set(this.waits.map((wait) => wait.thread));
    return [...this.live].filter((thread) => !waiting.has(thread));
  }
}
