import { performance } from 'node:perf_hooks';
import { preemptionMeter } from './linux.js';

/** It is kept from load time, since `performance.now` will give the rank's own time. */
export const realTime = performance.now.bind(performance);

/** In milliseconds: what a look at the real clock costs, which is also what a start and a stop add to the time between them. */
const LOOK = Math.min(
  ...Array.from({ length: 50 }, () => {
    const start = realTime();
    for (let i = 1; i < 20; i++) realTime();
    return (realTime() - start) / 20;
  }),
);

/** In milliseconds. After this long without a look at the clock, another thread may have had the core. */
const GAP = 0.15;

/**
 * A rank's time on the predicted machine, in milliseconds. It runs while the rank works, and stands while the prediction keeps its books or
 * another thread has the core.
 */
export class Stopwatch {
  isRunning = false;
  /** The time at the last look. While it stands, this may be set. */
  time = 0;
  private lookedAt = 0;
  private readonly preemption = preemptionMeter();
  private preempted = 0;

  now(): number {
    if (!this.isRunning) return this.time;
    const real = realTime();
    let passed = real - this.lookedAt;
    this.lookedAt = real;
    if (passed > GAP) {
      // An interrupt must not come between these steps.
      this.isRunning = false;
      passed -= this.takePreemption();
      this.lookedAt = realTime();
      this.isRunning = true;
    }
    return (this.time += Math.max(0, passed));
  }

  stop(): number {
    const time = this.now();
    this.isRunning = false;
    return time;
  }

  start(): void {
    this.lookedAt = realTime() + LOOK;
    this.isRunning = true;
  }

  /** Gives the time without a core since the last call. Call it after any wait, at the end of which the thread has waited for a core too. */
  takePreemption(): number {
    const before = this.preempted;
    this.preempted = this.preemption();
    return this.preempted - before;
  }
}
