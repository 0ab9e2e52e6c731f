import { clearImmediate, clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { realTime, type Stopwatch } from './stopwatch.js';
import type { Timers } from './timers.js';

// They are kept from load time, since the program's timers will be virtual.
const [startRealTimer, clearRealTimer] = [setTimeout, clearTimeout];
const [startRealImmediate, clearRealImmediate] = [setImmediate, clearImmediate];

// All in milliseconds.
/** A sleeping rank polls for files and sockets after this share of its sleep so far, and within these bounds. */
const [POLL_SHARE, LEAST_POLL, MOST_POLL] = [1 / 4, 0.25, 20];
/** A poll that takes longer than this has run the program's own work, from a timer or a file. */
const LONGEST_POLL = 3;

const neverRung = new Int32Array(new SharedArrayBuffer(4));

export interface SleepNeeds {
  readonly stopwatch: Stopwatch;
  readonly timers: Timers;
  /** Lets the other ranks run until there is news or the deadline has come, and tells which. The stopwatch must stand. */
  readonly idle: (since: number, deadline: number) => boolean;
  /** Notes a pause that no rank has ended. */
  readonly paused: (start: number, end: number) => void;
}

/**
 * A rank's sleep in its event loop. The loop may run the program's code, and so runs only in the rank's turn: the rank gets a turn now and
 * then to poll it.
 */
export class Sleep {
  private polledAt = 0;
  private cancelPoll = (): void => {};

  constructor(
    private readonly needs: SleepNeeds,
    private since: number,
    private readonly onNews: () => void,
  ) {
    this.poll();
  }

  /** Call when the runtime wakes, for whatever reason. */
  end(): void {
    this.cancelPoll();
    this.needs.paused(this.since, this.polledAt);
  }

  /** With no timer held, the loop may run dry. The runtime then finds that the rank is stuck, and sets a timer. */
  private poll(): void {
    const { timers, stopwatch } = this.needs;
    const goOn = (): void => {
      this.cancelPoll();
      const immediate = startRealImmediate(() => this.doze());
      this.cancelPoll = () => clearRealImmediate(immediate);
    };
    this.polledAt = stopwatch.now();
    if (timers.isHeld) return goOn();
    const timer = startRealTimer(goOn, 1).unref();
    timers.onHold = goOn;
    this.cancelPoll = () => {
      timers.onHold = undefined;
      clearRealTimer(timer);
    };
  }

  private doze(): void {
    const { stopwatch, timers, idle, paused } = this.needs;
    const [now, began] = [stopwatch.stop(), realTime()];
    if (now - this.polledAt > LONGEST_POLL) {
      paused(this.since, this.polledAt);
      this.since = now;
    }
    const interval = Math.min(MOST_POLL, Math.max(LEAST_POLL, POLL_SHARE * (now - this.since)));
    if (idle(this.since, Math.min(timers.next, now + interval))) {
      this.since = Infinity;
      stopwatch.start();
      return this.onNews();
    }
    // A file or a socket answers in real time, which the rank's own must not outrun.
    Atomics.wait(neverRung, 0, 0, stopwatch.time - now - (realTime() - began));
    timers.ringIfDue(stopwatch.time);
    stopwatch.start();
    this.poll();
  }
}
