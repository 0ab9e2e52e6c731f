import type { ObservedWait } from '../measurement/observer.js';
import type { Host } from './host.js';

/** Decides in which order the fibers that were given to it run. */
export interface Scheduler {
  /** Takes a fiber that has just been enabled. */
  deposit(fiber: Fiber): void;
  /**
   * Gives back the fiber to run next. It may hold its fibers back by giving `undefined`, and is then asked again
   * whenever the rank has done something else.
   */
  select(): Fiber | undefined;
}

/** How a fiber or a thread is scheduled. */
export interface FiberOptions {
  /**
   * Urgent fibers go before all others, and preemptive ones run at once, inside the call that enables them. The
   * other schedulers take turns. The default is `'priority'` if a priority is given, and otherwise `'fifo'`.
   */
  scheduler?: 'urgent' | 'fifo' | 'priority' | 'preemptive' | Scheduler;
  /** The priority scheduler runs higher numbers first, and equal ones in order. The default is 0. */
  priority?: number;
  /** What kind of work this is, in reports. The default is the category of the code that creates it. */
  category?: string;
}

/**
 * Where an enabled fiber goes: the dispatcher's side of a scheduler.
 * @internal
 */
export type Lane = Pick<Scheduler, 'deposit'>;

/**
 * What a fiber needs in order to tell the profiler of its waits.
 * @internal
 */
export interface FiberContext {
  /** The category of the code that is running. */
  readonly category: string;
  readonly host: Pick<Host, 'observer'>;
}

/** A fiber, or whatever stands in for one where a structure keeps those who wait. */
export type Waiter = Pick<Fiber, 'enable'> & Partial<Pick<Fiber, 'beginWait'>>;

/** A plain function that runs to its end with nothing interleaved. Make one with `rank.fiber`. */
export class Fiber {
  /** Schedulers read this when the fiber is enabled. */
  priority: number;
  /** What kind of work this is, in reports. */
  readonly category: string;
  /** @internal */
  enabled = false;
  /** @internal */
  readonly body: () => void;
  /** @internal */
  wait: ObservedWait | undefined = undefined;
  private readonly lane: Lane;
  private readonly context: FiberContext;

  /** @internal */
  constructor(context: FiberContext, body: () => void, lane: Lane, priority: number, category: string) {
    this.priority = priority;
    this.category = category;
    this.body = body;
    this.lane = lane;
    this.context = context;
  }

  /** Tells the profiler that from now until it runs, the fiber waits for an access of this category. */
  beginWait(category: string): void {
    if (!this.enabled) this.wait ??= this.context.host.observer?.waits(category, this.category);
  }

  /**
   * Hands the fiber to its scheduler, unless it is already there. Once it has started it can be enabled again,
   * which allocates nothing.
   */
  enable(): void {
    if (this.enabled) return;
    this.enabled = true;
    this.wait?.enabled(this.context.category);
    this.lane.deposit(this);
  }
}
