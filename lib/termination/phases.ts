import { categoryOf, type Group } from '../collectives/group.js';
import type { Runtime } from '../runtime.js';
import { FREEZING, type Ledger, type Mode, OPEN, QUIESCING, SYNCING, type Tally } from './ledger.js';
import { wave, whenQuiet } from './waves.js';

/** Takes one ledger through its syncs and freezes, one at a time, in the order in which they were called. */
export class Phases {
  private readonly queued: (() => void)[] = [];
  private readonly waves: Group;

  /** @param group Where the first wave goes, so that it meets any other collective that a rank calls instead. */
  constructor(
    private readonly runtime: Runtime,
    private readonly ledger: Ledger,
    private readonly group: Group,
  ) {
    this.waves = group.companion();
  }

  sync(): Promise<void> {
    return this.close('sync()', SYNCING, () => this.reopen());
  }

  quiesce(): Promise<void> {
    return this.close('quiesce()', QUIESCING, () => this.reopen());
  }

  /**
   * Resolves when the work begun so far has finished on all ranks.
   * @param onResume Runs just before the caller continues.
   */
  close(label: string, mode: Mode, onResume: () => void): Promise<void> {
    const { runtime, ledger } = this;
    const what = this.group.describe(label);
    let tally: Tally | undefined;
    const obstacle = (): string => {
      if (tally === undefined && ledger.mode === FREEZING) return ', which an earlier call has frozen';
      return ledger.title !== '' && ledger.isRunning
        ? ', which has a task or another mutator left on this rank'
        : '';
    };
    const suspension = runtime.threads.suspend<void>(() => what + obstacle(), categoryOf(label));
    suspension.onResume = onResume;
    runtime.sender.flush();

    let finished: number | undefined;
    const proceed = (): void => {
      if (tally === undefined || finished === undefined) return;
      whenQuiet(this.waves, tally, finished, () => suspension.resume());
    };
    const start = (): void => {
      tally = ledger.close(mode);
      proceed();
    };
    if (ledger.mode === OPEN) start();
    else this.queued.push(start);

    // A rank that has yet to close its ledger spoils the first wave, which then only checks alignment.
    wave(this.group, label, [0, tally?.finished() ?? NaN], (totals) => {
      finished = totals[1];
      proceed();
    });
    return runtime.threads.mustAwait(what, suspension.promise);
  }

  reopen(): void {
    this.ledger.reopen();
    this.runtime.receiver.retryHeld();
    this.queued.shift()?.();
  }
}
