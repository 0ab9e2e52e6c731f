import { categoryOf, type Group } from '../collectives/group.js';
import type { Ledger, Mode, WorkCounts } from '../ledgers/ledger.js';
import type { HeldBatches } from '../messages/held.js';
import type { Sender } from '../messages/sender.js';
import type { Threads } from '../threads/threads.js';
import { wave, whenQuiet } from './waves.js';

export interface PhasesNeeds {
  readonly threads: Pick<Threads, 'suspend' | 'mustAwait'>;
  readonly sender: Pick<Sender, 'flush'>;
  readonly held: Pick<HeldBatches, 'retry'>;
}

/** Takes one ledger through its syncs and freezes, one at a time, in the order in which they were called. */
export class Phases {
  private readonly queued: (() => void)[] = [];
  private readonly waves: Group;

  /** @param group Where the first wave goes, so that it meets any other collective that a rank calls instead. */
  constructor(
    private readonly needs: PhasesNeeds,
    private readonly ledger: Ledger,
    private readonly group: Group,
  ) {
    this.waves = group.companion();
  }

  sync(): Promise<void> {
    return this.close('sync()', 'syncing', () => this.reopen());
  }

  quiesce(): Promise<void> {
    return this.close('quiesce()', 'quiescing', () => this.reopen());
  }

  /**
   * Resolves when the work begun so far has finished on all ranks.
   * @param onResume Runs just before the caller continues.
   */
  close(label: string, mode: Mode, onResume: () => void): Promise<void> {
    const { needs, ledger } = this;
    const what = this.group.describe(label);
    let counts: WorkCounts | undefined;
    const obstacle = (): string => {
      if (counts === undefined && ledger.mode === 'freezing') return ', which an earlier call has frozen';
      return ledger.title !== '' && ledger.isRunning
        ? ', which has a task or another mutator left on this rank'
        : '';
    };
    const suspension = needs.threads.suspend<void>(() => what + obstacle(), categoryOf(label));
    suspension.onResume = onResume;
    needs.sender.flush();

    let finished: number | undefined;
    const proceed = (): void => {
      if (counts === undefined || finished === undefined) return;
      whenQuiet(this.waves, counts, finished, () => suspension.resume());
    };
    const start = (): void => {
      counts = ledger.close(mode);
      proceed();
    };
    if (ledger.mode === 'open') start();
    else this.queued.push(start);

    // A rank that has yet to close its ledger spoils the first wave, which then only checks alignment.
    wave(this.group, label, [0, counts?.finished() ?? NaN], (totals) => {
      finished = totals[1];
      proceed();
    });
    return needs.threads.mustAwait(what, suspension.promise);
  }

  reopen(): void {
    this.ledger.reopen();
    this.needs.held.retry();
    this.queued.shift()?.();
  }
}
