import type { Observer } from './observer.js';

/** What a rank's runtime needs from whatever drives it: an event loop, or the simulator. */
export interface Host {
  /** The profiler, if there is one. */
  observer: Observer | undefined;
  /** No step is coming unless a packet arrives or `wake` is called. */
  readonly asleep: boolean;
  /** Asks for a step, because a timer or some other outside event has made work. */
  wake(): void;
  /** Whether a packet may be waiting, or the outside world is due a turn. */
  wantsTurn(now: number): boolean;
  /** A monotonic clock, in milliseconds. */
  now(): number;
  /** For how many milliseconds the rank has had nothing to do. */
  idleTime(): number;
  /** Every rank's `main` has returned and no message is left. */
  finish(result: unknown): void;
  /** The run must stop, on all ranks. */
  abort(error: Error): void;
}
