import type { Fiber, Scheduler } from 'multipol';

/**
 * Runs subcircuits in sweeps from the inputs to the outputs, so that each finds many events waiting and sends one null
 * message for them all. A fiber's priority is its place in the sweep. The place after the last is for deadlock recovery,
 * which runs only when nothing else can.
 */
export class SweepScheduler implements Scheduler {
  private readonly fibers: (Fiber | undefined)[];
  /** A bit for each place that has a fiber. */
  private readonly ready: Int32Array;
  private readyCount = 0;
  private place = 0;

  constructor(readonly recoveryPlace: number) {
    this.fibers = new Array<Fiber | undefined>(recoveryPlace + 1).fill(undefined);
    this.ready = new Int32Array((recoveryPlace >> 5) + 1);
  }

  deposit(fiber: Fiber): void {
    const place = fiber.priority;
    this.fibers[place] = fiber;
    if (place === this.recoveryPlace) return;
    this.ready[place >> 5] |= 1 << place;
    this.readyCount++;
  }

  select(): Fiber | undefined {
    const place = this.readyCount === 0 ? this.recoveryPlace : this.takeNext();
    const fiber = this.fibers[place];
    this.fibers[place] = undefined;
    return fiber;
  }

  private takeNext(): number {
    const { ready } = this;
    let word = this.place >> 5;
    let bits = ready[word] & (-1 << this.place);
    while (bits === 0) bits = ready[(word = (word + 1) % ready.length)];
    const place = 32 * word + 31 - Math.clz32(bits & -bits);
    ready[word] &= ~(1 << place);
    this.readyCount--;
    this.place = place + 1;
    return place;
  }
}
