/** Where one rank's part of a simulation stands. The code that runs for every event reads it, so its fields never change their types. */
export class Clock {
  /** The entity whose event is being handled, or -1. */
  entity = -1;
  /** Its turn in the batch, from 1, or 0. */
  turn = 0;
  /** The time of that event, or of the last one. */
  time = 0.5;
  /** No event may be scheduled before this time from outside an event. During a run it is the run's `until`. */
  horizon = 0.5;
  /** The open window has the events that are before `limit`, and whose time over the lookahead rounds down to `number`. */
  limit = 0.5;
  number = 0.5;
  isRunning = false;

  constructor() {
    // The fractions above have made V8 keep these as doubles from the start.
    this.time = this.horizon = this.limit = this.number = 0;
  }
}
