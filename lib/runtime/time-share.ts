import { SLICE } from '../threads/pace.js';

/** A lead beyond this many milliseconds is forgiven, so that the other never keeps the rank for longer. */
const MAX_LEAD = 20;

/**
 * Shares a rank's time equally between serving and local work, while both have something to do. Neither can be stopped within a
 * message or a fiber, so the one that overruns its slice pays that back.
 */
export class TimeShare {
  /** How many milliseconds more serving has had. */
  private lead = 0;
  /** The side that has had the time since `since`: 1 for serving, -1 for local work, or 0 for neither. */
  private side = 0;
  private since = 0;

  /** How long serving may take now. It is not positive while local work catches up. */
  get servingTime(): number {
    return this.lead > SLICE ? 0 : SLICE - Math.min(0, this.lead);
  }

  /** Ends the turn that is under way, and starts one. */
  turn(side: 'serving' | 'local' | 'neither', now: number): void {
    if (this.side !== 0)
      this.lead = Math.max(-MAX_LEAD, Math.min(MAX_LEAD, this.lead + this.side * (now - this.since)));
    this.side = side === 'serving' ? 1 : side === 'local' ? -1 : 0;
    this.since = now;
  }

  /** A side that has run out of work is owed nothing. */
  ranOut(side: 'serving' | 'local'): void {
    if (side === 'serving' ? this.lead < 0 : this.lead > 0) this.lead = 0;
  }
}
