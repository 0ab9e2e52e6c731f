// A small piece of work that is timed throughout a run. A core's speed drifts by up to a factor of two, and so does this, so it divides out.
import { performance } from 'node:perf_hooks';

/** In milliseconds. */
const INTERVAL = 10;
/** A timing counts as at most this many times the least, since the thread may have lost its core. */
const MOST = 2.5;
const [LENGTH, PLACES] = [512, 32];

/** It sorts numbers, which V8 does not compile anew and which makes no garbage. They differ each time, so that no branch is learnt. */
export class Reference {
  private readonly pieces: Int32Array[];
  private readonly scratch = new Int32Array(LENGTH);
  private due = 0;
  private count = 0;
  private sum = 0;
  private least = Infinity;

  constructor() {
    let bits = 1;
    const next = (): number => (bits = (Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d) + 1) | 0);
    this.pieces = Array.from({ length: PLACES }, () => new Int32Array(LENGTH).map(next));
    this.scratch.set(this.pieces[1]);
    this.scratch.sort();
  }

  /** The mean time of the work, in seconds, if it has been timed often enough to tell. */
  get seconds(): number | undefined {
    return this.count < 4 ? undefined : this.sum / this.count / 1000;
  }

  /** Call often, while the rank is at work. */
  tick(now: number): void {
    if (now < this.due) return;
    this.due = now + INTERVAL;
    this.scratch.set(this.pieces[this.count++ % PLACES]);
    const start = performance.now();
    this.scratch.sort();
    const took = performance.now() - start;
    this.least = Math.min(this.least, took);
    this.sum += Math.min(took, MOST * this.least);
  }
}
