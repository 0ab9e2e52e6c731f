import { emptyHistogram, record } from './histogram.js';
import type { Trace } from './profile.js';

// In milliseconds.
/** A category's fibers are timed once in this much of their work, which keeps the cost of the clock under a percent. */
const SAMPLING_INTERVAL = 0.03;
/** In a trace, fibers of one category that are closer than this become one stretch. */
const TRACE_GAP = 0.002;
/** A timed fiber stands for the untimed ones before it only up to this, since a rare long one is not like them. */
const MAX_STAND_IN = 20;
const MAX_STRIDE = 1024;

/** Each category is sampled at its own pace, so that the short fibers of one do not hide the long ones of another. */
class CategoryTimer {
  stride = 1;
  countdown = 1;
  count = 0;
  work = 0;
  /** The mean length of the latest few. */
  recent = SAMPLING_INTERVAL;

  constructor(readonly category: string) {}
}

/** Times a sample of the fibers, or for a trace all of them. */
export class FiberClock {
  readonly lengths = emptyHistogram();
  readonly trace: Trace = { categories: [], starts: [], ends: [] };
  private readonly origin: number;
  private readonly timers = new Map<string, CategoryTimer>();
  private latest: CategoryTimer | undefined = undefined;
  private timed: CategoryTimer | undefined = undefined;
  private since = 0;
  private random = 1;

  /** @param traceLimit How many stretches to keep. */
  constructor(
    private readonly now: () => number,
    private traceLimit: number,
  ) {
    this.origin = now();
  }

  /** Milliseconds by category. */
  get work(): [string, number][] {
    return [...this.timers.values()].map(({ category, work }) => [category, work]);
  }

  started(category: string): void {
    this.stopped();
    const timer = this.latest?.category === category ? this.latest : (this.latest = this.timerOf(category));
    if (--timer.countdown > 0) return;
    this.timed = timer;
    this.since = this.now();
  }

  stopped(): void {
    if (this.timed !== undefined) this.sample(this.timed);
  }

  private timerOf(category: string): CategoryTimer {
    let timer = this.timers.get(category);
    if (timer === undefined) this.timers.set(category, (timer = new CategoryTimer(category)));
    return timer;
  }

  private sample(timer: CategoryTimer): void {
    const end = this.now();
    const length = end - this.since;
    this.timed = undefined;
    const weight = Math.min(timer.stride, 1 + Math.floor(MAX_STAND_IN / length));
    record(this.lengths, 1e6 * length, weight);
    timer.work += length * weight;
    timer.count += timer.stride;
    timer.recent += (length - timer.recent) / 16;
    if (this.traceLimit > 0) this.extendTrace(timer.category, this.since - this.origin, end - this.origin);
    // The stride is random, so that it cannot keep step with a cycle of fibers.
    this.random = (Math.imul(this.random, 1664525) + 1013904223) | 0;
    const mean = Math.min(SAMPLING_INTERVAL, Math.max(timer.recent, timer.work / timer.count));
    const spread = Math.min(MAX_STRIDE, 2 * (SAMPLING_INTERVAL / mean - 1));
    timer.countdown = timer.stride =
      this.traceLimit > 0 ? 1 : 1 + Math.floor((spread * (this.random >>> 8)) / 2 ** 24);
  }

  private extendTrace(category: string, start: number, end: number): void {
    const { categories, starts, ends } = this.trace;
    const last = ends.length - 1;
    if (categories[last] === category && start - ends[last] < TRACE_GAP) ends[last] = end;
    else if (ends.length < this.traceLimit)
      [categories[last + 1], starts[last + 1], ends[last + 1]] = [category, start, end];
    else [this.trace.fullAt, this.traceLimit] = [start, 0];
  }
}
