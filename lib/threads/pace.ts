/** How long, in milliseconds, one activity keeps a rank before the others get a turn. */
export const SLICE = 0.1;

/** Bounds how long a loop can overrun its slice when its steps suddenly get slower. */
const MAX_STRIDE = 256;

/** Tells a loop how many steps to take between looks at the clock, which cost more than a cheap step does. */
export class Pace {
  stride = 1;
  private lastLook = 0;
  private deadline = 0;

  start(now: number): void {
    this.lastLook = now;
    this.deadline = now + SLICE;
  }

  /** Call after `stride` steps. */
  isOver(now: number): boolean {
    const took = now - this.lastLook;
    this.lastLook = now;
    if (took < SLICE / 4) this.stride = Math.min(MAX_STRIDE, 2 * this.stride);
    else if (took > SLICE) this.stride = Math.ceil((this.stride * SLICE) / 2 / took) | 0;
    return now >= this.deadline;
  }
}
