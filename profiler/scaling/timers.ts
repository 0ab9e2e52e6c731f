import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';
import { VirtualClock, VirtualTime } from '../../lib/testing/virtual-clock.js';
import { useVirtualTimers } from '../../lib/testing/virtual-globals.js';
import { realTime, type Stopwatch } from './stopwatch.js';

const startRealImmediate = setImmediate;

/** The clocks and timers that the program and the runtime see, which follow the rank's stopwatch. */
export class Timers {
  /** Is called when one more timer is held. */
  onHold: (() => void) | undefined = undefined;
  private readonly time = new VirtualTime(0);
  private readonly clock: VirtualClock;

  constructor(
    private readonly watch: Stopwatch,
    id: number,
  ) {
    const owner = { id, read: () => watch.now(), wakeAt() {}, onHold: () => this.onHold?.() };
    this.clock = new VirtualClock(this.time, owner);
  }

  /** When the next is due, or infinity. */
  get next(): number {
    return this.time.next;
  }

  /** Whether one would keep a real event loop alive. */
  get isHeld(): boolean {
    return this.time.held > 0;
  }

  /** @param epoch What `Date.now` gives at the time 0. */
  install(epoch: number): void {
    const { watch } = this;
    const { timeOrigin } = performance;
    const origin = Math.min(realTime(), epoch + 1 - timeOrigin);
    const originNanoseconds = process.hrtime.bigint();
    useVirtualTimers(this.clock);
    // The runtime reads this clock all the time, so it is a plain function.
    performance.now = () => origin + watch.now();
    Date.now = () => Math.floor(epoch + watch.now());
    const bigint = (): bigint => originNanoseconds + BigInt(Math.floor(1e6 * watch.now()));
    const hrtime = ([seconds, rest] = [0, 0]): [number, number] => {
      const time = bigint() - BigInt(seconds) * 10n ** 9n - BigInt(rest);
      return [Number(time / 10n ** 9n), Number(time % 10n ** 9n)];
    };
    process.hrtime = Object.assign(hrtime, { bigint });
  }

  /** Has those that are due ring in the event loop's next turn, each in a callback of its own. */
  ringIfDue(now: number): void {
    if (this.time.expiries.least > now) return;
    while (this.time.next <= now) {
      this.time.release();
      startRealImmediate(() => this.clock.takeDue()?.fire());
    }
  }
}
