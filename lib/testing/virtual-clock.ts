import { UnreferencedWaits } from '../runtime/unreferenced-waits.js';
import { MinHeap } from '../threads/min-heap.js';
import { Queue } from '../threads/queue.js';
import { Random } from './random.js';
import { type TimerClock, VirtualTimer } from './virtual-timer.js';

/** One setting of a timer. */
interface Expiry {
  readonly clock: VirtualClock;
  readonly timer: VirtualTimer;
  readonly setting: number;
}

const isStale = (expiry: Expiry | undefined): boolean =>
  expiry !== undefined && expiry.setting !== expiry.timer.setting;

/** The timers of all ranks of a simulation, until their time has come. */
export class VirtualTime {
  readonly expiries = new MinHeap<Expiry>();
  /** Tells whether anything still listens to an `AbortSignal.timeout`. */
  readonly timeouts = new UnreferencedWaits();
  held = 0;

  constructor(readonly seed: number) {}

  /** When the next timer is due, or infinity. */
  get next(): number {
    while (isStale(this.expiries.first)) this.expiries.pop();
    return this.expiries.least;
  }

  /** Whether a timer may yet wake a rank. As in Node, one that has been `unref`ed is not waited for. */
  get isPending(): boolean {
    return this.next < Infinity && (this.held > 0 || this.timeouts.isPending);
  }

  /** Hands the next timer to its rank, which may be stalled, and fires it when it next runs. */
  release(): void {
    const due = this.next;
    const expiry = this.expiries.pop();
    expiry?.clock.receive(expiry, due);
  }
}

/** What a clock needs of its rank. */
interface ClockOwner {
  readonly id: number;
  /** Reads the time in milliseconds. Each look takes time, so that a loop which waits for the clock ends. */
  read(): number;
  wakeAt(time: number): void;
  /** Is told when one more of its timers keeps the run alive. */
  onHold?(): void;
}

/** The time, the timers and the random numbers of one rank. */
export class VirtualClock implements TimerClock {
  readonly numbered = new Map<number, VirtualTimer>();
  readonly random: Random;
  private readonly due = new Queue<Expiry>();
  private timers = 0;

  constructor(
    readonly time: VirtualTime,
    private readonly rank: ClockOwner,
  ) {
    this.random = new Random(time.seed, `Math.random ${rank.id}`);
  }

  get hasDue(): boolean {
    while (isStale(this.due.peek())) this.due.shift();
    return this.due.size > 0;
  }

  now(): number {
    return this.rank.read();
  }

  start(callback: (this: VirtualTimer) => void, milliseconds: number, repeats = false): VirtualTimer {
    return new VirtualTimer(this, this.timers++, callback, milliseconds, repeats);
  }

  set(timer: VirtualTimer, milliseconds: number): void {
    this.time.expiries.push(this.now() + milliseconds, { clock: this, timer, setting: timer.setting });
  }

  hold(change: number): void {
    this.time.held += change;
    if (change > 0) this.rank.onHold?.();
  }

  receive(expiry: Expiry, due: number): void {
    this.due.push(expiry);
    this.rank.wakeAt(due);
  }

  takeDue(): VirtualTimer | undefined {
    return this.hasDue ? this.due.shift()?.timer : undefined;
  }
}
