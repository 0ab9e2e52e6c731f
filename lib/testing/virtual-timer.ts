import { AsyncResource } from 'node:async_hooks';

/** The clock on which a timer is set. */
export interface TimerClock {
  /** Has `ring` called after that many milliseconds, unless the timer's `setting` has changed by then. */
  set(timer: VirtualTimer, milliseconds: number): void;
  /** The timers that may be cleared by their number. */
  readonly numbered: Map<number, VirtualTimer>;
  /** Adds to the count of timers that keep the run alive. */
  hold(change: number): void;
}

/** Node numbers its own timers from 1. */
const FIRST_NUMBER = 2 ** 40;

/** What `setTimeout`, `setInterval` and `setImmediate` give on a virtual clock. It has the methods of Node's timers. */
export class VirtualTimer {
  /** Counts the times that the timer has been set or cleared. */
  setting = 0;
  private isSet = false;
  private isCleared = false;
  private isHeld = true;
  /** The callback belongs to the thread that set it, and sees its `AsyncLocalStorage`. */
  private readonly context = new AsyncResource('VirtualTimer');

  constructor(
    private readonly clock: TimerClock,
    private readonly serial: number,
    private readonly callback: (this: VirtualTimer) => void,
    readonly milliseconds: number,
    private readonly repeats: boolean,
  ) {
    this.refresh();
  }

  fire(): void {
    if (this.repeats) this.refresh();
    else this.unset();
    this.context.runInAsyncScope(this.callback, this);
  }

  refresh(): this {
    if (this.isCleared) return this;
    this.change(true, this.isHeld);
    this.setting++;
    this.clock.set(this, this.milliseconds);
    return this;
  }

  close(): this {
    this.isCleared = true;
    this.unset();
    return this;
  }

  ref(): this {
    return this.change(this.isSet, true);
  }

  unref(): this {
    return this.change(this.isSet, false);
  }

  hasRef(): boolean {
    return this.isHeld;
  }

  [Symbol.toPrimitive](): number {
    if (this.isSet) this.clock.numbered.set(FIRST_NUMBER + this.serial, this);
    return FIRST_NUMBER + this.serial;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  private unset(): void {
    this.change(false, this.isHeld);
    this.setting++;
    this.clock.numbered.delete(FIRST_NUMBER + this.serial);
  }

  private change(isSet: boolean, isHeld: boolean): this {
    this.clock.hold(Number(isSet && isHeld) - Number(this.isSet && this.isHeld));
    this.isSet = isSet;
    this.isHeld = isHeld;
    return this;
  }
}
