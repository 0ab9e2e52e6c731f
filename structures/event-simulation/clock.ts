/** Where one rank's part of a simulation stands. The code that runs for every event reads it, so its fields never change their types. */
export class Clock {
  /** The entity whose event is being handled, or -1. */
  entity = -1;
  /** That entity's local index, or -1. */
  index = -1;
  /** The earliest time for which an event may now be scheduled for any entity. It is `Infinity` if the simulation cannot be used. */
  soonest = 0.5;
  /** The time of the event that is being handled, or else of the last one. */
  time = 0.5;
  /** No event may be scheduled before this time from outside an event. During a run it is the run's `until`. */
  horizon = 0.5;
  /** The open window has the events that are before `limit`, and whose time over the lookahead rounds down to `slot`. */
  limit = 0.5;
  slot = 0.5;
  isRunning = false;

  constructor() {
    // The fractions above have made V8 keep these as doubles from the start.
    this.time = this.soonest = this.horizon = this.limit = this.slot = 0;
  }

  /** Notes that no event is being handled, and sets the horizon if one is given. */
  leaveEvent(horizon = this.horizon): void {
    this.entity = this.index = -1;
    this.soonest = this.horizon = horizon;
  }
}
