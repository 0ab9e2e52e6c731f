import type { Group } from '../collectives/group.js';
import type { Tally } from '../ledgers/ledger.js';

type Totals = [begun: number, finished: number];

/** Adds up a tally over all ranks. */
export function wave(group: Group, label: string, local: Totals, done: (totals: Totals) => void): void {
  group.reduceNumbers<Totals>(label, local, (a, b) => [a[0] + b[0], a[1] + b[1]], done);
}

/**
 * Calls back when none of a tally's work is left on any rank: when as much had finished by one wave as had begun
 * by the next. A rank joins a wave only once its own share is done, so that waves repeat only while messages are
 * in transit, and work that can never finish shows as a deadlock.
 *
 * @param finished The total from an earlier wave, or NaN.
 */
export function whenQuiet(group: Group, tally: Tally, finished: number, done: () => void): void {
  tally.whenSettled(() => {
    wave(group, 'a wave', [tally.begun(), tally.finished()], (totals) => {
      if (totals[0] === finished) done();
      else whenQuiet(group, tally, totals[1], done);
    });
  });
}
