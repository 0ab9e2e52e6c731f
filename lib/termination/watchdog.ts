import { Collectives } from '../collectives/collectives.js';
import type { Group } from '../collectives/group.js';
import { DeadlockError } from '../errors.js';
import type { Runtime } from '../runtime.js';
import { describeWaits, formatDeadlock } from './deadlock-report.js';
import { wave } from './waves.js';

/**
 * Finds out, by messages alone, that nothing can ever run again. A rank joins a wave only when it is stuck. If as
 * many runs had arrived by one wave as had been sent by the next, then none has come since to free a rank, and
 * none is on its way.
 */
export class Watchdog {
  private readonly group: Group;
  private inWave = false;
  private arrived = NaN;

  constructor(private readonly runtime: Runtime) {
    this.group = new Collectives(runtime, 'watchdog', runtime.ledgers.unread).group('', '');
  }

  /**
   * Tells it that only a message can wake this rank: it has nothing to run, and no timer, file or socket pending.
   * Gives false if it knew that already.
   */
  reportStuck(): boolean {
    if (this.inWave) return false;
    this.inWave = true;
    const { program, control } = this.runtime.ledgers;
    const sent = program.totalBegun + control.totalBegun;
    wave(this.group, 'a wave', [sent, program.totalArrived + control.totalArrived], (totals) => {
      if (totals[0] === this.arrived) return this.explain();
      this.arrived = totals[1];
      this.inWave = false;
    });
    return true;
  }

  /** With the option `check`, ranks that are stuck in different objects' collectives are misaligned, and can be shown where. */
  private explain(): void {
    const { runtime } = this;
    const { alignment } = runtime;
    this.group.gather(
      'the report',
      { waits: describeWaits(runtime), stamp: alignment?.pending ?? '' },
      (ranks) => {
        if (ranks.every(({ stamp }) => stamp !== ''))
          ranks.every(({ stamp }, id) => alignment?.compareRanks(0, ranks[0].stamp, id, stamp));
        runtime.abort(new DeadlockError(formatDeadlock(ranks.map(({ waits }) => waits))));
      },
    );
  }
}
