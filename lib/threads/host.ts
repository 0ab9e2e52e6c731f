import type { Journal } from '../measurement/journal.js';
import type { Observer } from '../measurement/observer.js';

export type StartTimer = (callback: () => void, milliseconds: number) => { unref(): unknown };

/** What a rank's parts need from whatever drives them: an event loop, or the simulator. */
export interface Host {
  /** The profiler, if there is one. */
  observer: Observer | undefined;
  /** The rank's journal, which only a traced simulation has. */
  journal?: Journal;
  /** Stands in for `setTimeout`, if the host's time is virtual. */
  readonly startTimer?: StartTimer;
  /** Has structures work as they do where ranks share no memory. A simulation sets it on half of its seeds. */
  readonly keepsRanksApart?: boolean;
  /** In a simulation, draws whether a cache has forgotten what it is asked for. */
  readonly forgets?: () => boolean;
  /** For how many milliseconds a rank may spin for another. That is 0 unless each has a core. */
  readonly spin: number;
  /** No step is coming unless a packet arrives or `wake` is called. */
  readonly asleep: boolean;
  /**
   * One word, which a loop reads after every item since that costs far less than the clock does. Other than 0 it means: look at the
   * clock now. Another thread sets it now and then, and the rank itself may.
   */
  readonly alarm: Int32Array;
  resetAlarm(): void;
  /** Asks for a step, because a timer or some other outside event has made work. */
  wake(): void;
  /** A monotonic clock, in milliseconds. */
  now(): number;
}
