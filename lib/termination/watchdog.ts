import type { Alignment } from '../collectives/alignment.js';
import type { Group } from '../collectives/group.js';
import { DeadlockError } from '../errors/errors.js';
import type { Ledgers } from '../ledgers/ledger.js';
import type { Flow } from '../messages/flow.js';
import { formatDeadlock } from './deadlock-report.js';

interface WatchdogNeeds {
  /** The watchdog's own group, whose messages are not counted. */
  readonly group: Group;
  readonly ledgers: Pick<Ledgers, 'program' | 'control'>;
  readonly flow: Pick<Flow, 'waitsForPending' | 'allowance'>;
  readonly alignment: Alignment | undefined;
  /** How many calls of a service this rank has begun. A call wakes a rank as a batch does. */
  readonly calls: () => number;
  /** What this rank waits for, a line each. */
  readonly waits: () => string[];
  readonly abort: (error: Error) => void;
}

/** The batches sent and arrived, and the number of ranks on which flow control keeps something waiting. */
type Totals = [sent: number, arrived: number, holdingBack: number];

const add = (a: Totals, b: Totals): Totals => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];

/**
 * Finds out, by messages alone, that nothing can ever run again. A rank joins a wave only when it is stuck. If as
 * many batches had arrived by one wave as had been sent by the next, then none has come since to free a rank, and
 * none is on its way.
 */
export class Watchdog {
  private inWave = false;
  private arrived = NaN;
  private wasHoldingBack = false;

  constructor(private readonly needs: WatchdogNeeds) {}

  /** Tells the watchdog that only a message can wake this rank: it has nothing to run, and no timer, file or socket pending. */
  reportStuck(): void {
    if (this.inWave) return;
    this.inWave = true;
    const { group, flow, ledgers, calls } = this.needs;
    const { program, control } = ledgers;
    const own: Totals = [
      program.totalBegun + control.totalBegun + calls(),
      program.totalArrived + control.totalArrived + calls(),
      Number(flow.waitsForPending),
    ];
    group.reduceNumbers('a wave', own, add, ([sent, arrived, holdingBack]) => {
      const isStill = sent === this.arrived;
      // A rank that was holding back may have been woken by its allowance's timer since.
      if (isStill && holdingBack === 0 && !this.wasHoldingBack) return this.explain();
      if (isStill && flow.waitsForPending) flow.allowance.grow();
      this.wasHoldingBack = holdingBack > 0;
      this.arrived = arrived;
      this.inWave = false;
    });
  }

  /** With the option `check`, ranks that are stuck in different objects' collectives are misaligned, and can be shown where. */
  private explain(): void {
    const { group, alignment, waits, abort } = this.needs;
    group.gather('the report', { waits: waits(), stamp: alignment?.pending ?? '' }, (ranks) => {
      if (ranks.every(({ stamp }) => stamp !== ''))
        ranks.every(({ stamp }, id) => alignment?.compareRanks(0, ranks[0].stamp, id, stamp));
      abort(new DeadlockError(formatDeadlock(ranks.map((rank) => rank.waits))));
    });
  }
}
