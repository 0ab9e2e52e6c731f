import { show } from '../errors/show.js';
import type { Host } from './host.js';
import type { Counts } from '../measurement/statistics.js';
import type { Fiber, FiberOptions, Lane } from './fiber.js';
import { Pace } from './pace.js';
import { Queue } from './queue.js';
import { PriorityScheduler, Rotation } from './schedulers.js';

class FifoLane implements Lane {
  readonly queue = new Queue<Fiber>();

  constructor(private readonly host: Host) {}

  deposit(fiber: Fiber): void {
    this.queue.push(fiber);
    if (this.host.asleep) this.host.wake();
  }
}

/** Runs a rank's fibers: urgent ones first, then one from each other scheduler in turn. */
export class Dispatcher {
  /** The fiber or port that is running, or `undefined` while a thread is. */
  running: { readonly category: string } | undefined = undefined;
  /** A thread is about to continue in a microtask, and must do so before the next fiber runs. */
  threadResumed = false;
  private readonly urgent: FifoLane;
  private readonly fifo: FifoLane;
  private readonly others: Rotation;
  private readonly builtIn: Map<unknown, Lane>;
  private readonly pace: Pace;

  constructor(
    private readonly host: Host,
    private readonly counts: Counts,
    fail: (error: unknown) => void,
  ) {
    this.pace = new Pace(host);
    this.urgent = new FifoLane(host);
    this.fifo = new FifoLane(host);
    this.others = new Rotation(() => host.wake());
    const preempt = (fiber: Fiber): void => {
      const interrupted = this.running;
      try {
        this.run(fiber);
      } catch (error) {
        fail(error);
      }
      this.running = interrupted;
    };
    this.builtIn = new Map<unknown, Lane>([
      ['urgent', this.urgent],
      ['fifo', this.fifo],
      ['priority', this.others.lane(new PriorityScheduler())],
      ['preemptive', { deposit: preempt }],
    ]);
  }

  /** Whether a thread or an urgent fiber goes before the next message. */
  get mustRunNow(): boolean {
    return this.threadResumed || this.urgent.queue.size > 0;
  }

  get isEmpty(): boolean {
    return this.urgent.queue.size + this.fifo.queue.size + this.others.size === 0;
  }

  /** How many enabled fibers users' schedulers hold back, when nothing is left to run. */
  get heldBack(): number {
    return this.others.holding;
  }

  lane({ scheduler, priority }: FiberOptions): Lane {
    if (priority !== undefined && (typeof priority !== 'number' || Number.isNaN(priority))) {
      throw new TypeError(`A priority must be a number, not ${show(priority)}`);
    }
    const lane = this.builtIn.get(scheduler ?? (priority === undefined ? 'fifo' : 'priority'));
    if (lane !== undefined) return lane;
    if (typeof scheduler === 'object' && typeof scheduler.select === 'function') {
      return this.others.lane(scheduler);
    }
    const names = [...this.builtIn.keys()].map(show).join(', ');
    throw new TypeError(`A scheduler is ${names} or { deposit, select }, not ${show(scheduler)}`);
  }

  /** Runs fibers until a thread resumes or the slice is over. Gives false if they ran out before that. */
  runSlice(now: number): boolean {
    const { pace } = this;
    const { alarm } = this.host;
    pace.start(now);
    do {
      for (let left = pace.stride; left > 0; left--) {
        if (this.threadResumed) return true;
        const fiber = this.select();
        if (fiber === undefined) return false;
        this.run(fiber);
        if (alarm[0] !== 0) break;
      }
    } while (!pace.isOver(this.host.now()));
    return true;
  }

  private select(): Fiber | undefined {
    if (this.urgent.queue.size > 0) return this.urgent.queue.shift();
    if (this.others.size === 0) return this.fifo.queue.shift();
    // The FIFO scheduler's turn comes between two rounds of the others.
    return this.others.select() ?? this.fifo.queue.shift() ?? this.others.select();
  }

  private run(fiber: Fiber): void {
    const { body } = fiber;
    fiber.enabled = false;
    this.running = fiber;
    this.counts.fibers++;
    const { observer } = this.host;
    if (observer !== undefined) {
      fiber.wait?.resumed();
      fiber.wait = undefined;
      observer.started(fiber.category);
    }
    body();
  }
}
