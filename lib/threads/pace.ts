import type { Host } from './host.js';

/** How long, in milliseconds, one activity keeps a rank before the others get a turn. */
export const SLICE = 0.1;
/**
 * The slice while all messages are for bulk ports. Their work empties the processor's caches, which makes a turn dear
 * beside one message.
 */
export const BULK_SLICE = 2;

/** When steps suddenly get slower, the alarm cuts a stride short. This bounds the overrun if it does not come. */
const MAX_STRIDE = 1024;

/** Tells a loop how many steps to take between looks at the clock, which cost more than a cheap step does. */
export class Pace {
  stride = 1;
  private lastLook = 0;
  private deadline = 0;

  constructor(private readonly host: Pick<Host, 'alarm' | 'resetAlarm'>) {}

  start(now: number, length = SLICE): void {
    this.lastLook = now;
    this.deadline = now + length;
  }

  /** Call after `stride` steps, or sooner if the alarm is set. */
  isOver(now: number): boolean {
    const took = now - this.lastLook;
    this.lastLook = now;
    if (this.host.alarm[0] !== 0) {
      this.host.resetAlarm();
      if (took > SLICE) this.stride = 1;
    } else if (took < SLICE / 4) this.stride = Math.min(MAX_STRIDE, 2 * this.stride);
    else if (took > SLICE) this.stride = Math.ceil((this.stride * SLICE) / 2 / took) | 0;
    return now >= this.deadline;
  }
}
