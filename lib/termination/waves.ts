import type { Group } from '../collectives/group.js';
import type { WorkCounts } from '../ledgers/ledger.js';

type Totals = [begun: number, finished: number];

/** Adds up the counts of begun and finished work over all ranks. */
export function wave(group: Group, label: string, local: Totals, done: (totals: Totals) => void): void {
  group.reduceNumbers<Totals>(label, local, (a, b) => [a[0] + b[0], a[1] + b[1]], done);
}

/**
 * Calls back when none of the counted work is left on any rank: when as much had finished by one wave as had begun
 * by the next. A rank joins a wave only once its own share is done, so that waves repeat only while messages are
 * in transit, and work that can never finish shows as a deadlock.
 *
 * @param finished The total from an earlier wave, or NaN.
 */
export function whenQuiet(group: Group, counts: WorkCounts, finished: number, done: () => void): void {
  counts.whenSettled(() => {
    wave(group, 'a wave', [counts.begun(), counts.finished()], (totals) => {
      if (totals[0] === finished) done();
      else whenQuiet(group, counts, totals[1], done);
    });
  });
}
