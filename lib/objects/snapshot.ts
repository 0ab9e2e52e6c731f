import { types } from 'node:util';
import { checkOptions } from '../errors/checks.js';
import type { Ledger } from '../ledgers/ledger.js';
import { Phases } from '../termination/phases.js';
import type { Suspension } from '../threads/suspension.js';
import type { Threads } from '../threads/threads.js';
import type { ObjectOptions, Parent } from './parent.js';
import type { Parts } from './parts.js';

/**
 * Tells when a set of mutators has finished on all ranks, and can hold new ones back. A mutator is a message to a
 * handler, procedure or port that names the snapshot in its options, or a function given to `mutate`. Structures
 * that share a snapshot are synced and frozen together.
 */
export class Snapshot {
  /** @internal */
  readonly ledger: Ledger;
  /**
   * How many calls of `share` rely on the freeze.
   * @internal
   */
  shares = 0;
  private readonly object: Parts;
  private readonly threads: Threads;
  private readonly phases: Phases;
  private suspended: Suspension[] = [];
  private freezes = 0;
  private canUnfreeze = false;

  /** @param parent The rank, or the object that the snapshot is a part of. */
  constructor(parent: Parent, options: ObjectOptions = {}) {
    const { runtime, parts } = parent;
    checkOptions('Snapshot', options, ['name']);
    this.object = parts.object('Snapshot', 'Snapshot', options.name);
    this.threads = runtime.threads;
    this.ledger = runtime.ledgers.get(this.object.key);
    this.ledger.title = parts.title || this.object.title;
    this.phases = new Phases(runtime, this.ledger, this.object.group);
    this.object.onDispose(() => runtime.ledgers.delete(this.object.key));
  }

  /**
   * Whether a mutator begun now would wait: from the call of `freeze` on this rank until `unfreeze` resolves, but not
   * inside an earlier mutator, which the freeze waits for.
   */
  get frozen(): boolean {
    const { ledger } = this;
    return ledger.mode === 'freezing' && ledger.depth === 0 && !this.threads.worksFor(ledger);
  }

  /**
   * Which freeze this is, from 1, between the moment that `freeze` resolves on this rank and its call of `unfreeze`; otherwise `undefined`.
   * Meanwhile no mutator runs on any rank, so what is read under one number stays true.
   */
  get freezeNumber(): number | undefined {
    return this.canUnfreeze ? this.freezes : undefined;
  }

  /** Collective. Resolves when every mutator that a rank began before its call has finished, with all that it sent. */
  sync(): Promise<void> {
    return this.phases.sync();
  }

  /**
   * Collective. Like `sync`, but it also waits for mutators that begin after the call: it resolves at a moment when
   * there is none on any rank. This is termination detection.
   */
  quiesce(): Promise<void> {
    return this.phases.quiesce();
  }

  /**
   * Collective. Like `sync`, but mutators begun after the call wait until `unfreeze`, so that the objects can be
   * read in any order, from any rank, and give one consistent state.
   */
  freeze(): Promise<void> {
    return this.phases.close('freeze()', 'freezing', () => {
      this.freezes++;
      this.canUnfreeze = true;
    });
  }

  /** Collective. Lets the waiting mutators go on, once all ranks have called it. */
  unfreeze(): Promise<void> {
    if (this.shares > 0)
      return Promise.reject(
        new Error('unfreeze() cannot be called inside share(), while ranks read the frozen memory'),
      );
    if (!this.canUnfreeze) return Promise.reject(new Error('unfreeze() must follow a finished freeze()'));
    this.canUnfreeze = false;
    const { group } = this.object;
    let resumed: Suspension[] = [];
    const reopened = group.barrier('unfreeze()', () => {
      [resumed, this.suspended] = [this.suspended, []];
      this.phases.reopen();
      for (const suspension of resumed) suspension.resume();
    });
    // The mutators that waited start first, or the caller's next one would overtake them.
    const started = reopened.then(
      async () => void (await Promise.all(resumed.map(({ promise }) => promise))),
    );
    return this.threads.mustAwait(group.describe('unfreeze()'), started);
  }

  /**
   * Runs `change` as one mutator, at once unless the snapshot is frozen. Use it for a change that has a local part
   * or spans an await: a freeze sees all of it, with the messages that it sends, or none.
   */
  async mutate<T>(change: () => T | Promise<T>): Promise<T> {
    this.object.checkLive();
    const { ledger, frozen } = this;
    const { threads } = this;
    // A mutator that waits counts from now on, as a held message does, or a sync just after the unfreeze would miss it.
    const tag = frozen ? ledger.frozenTag : ledger.tag;
    ledger.begin(tag);
    ledger.arrive(tag);
    if (frozen) {
      const suspension = threads.suspend<void>(this.object.group.describe('unfreeze()'), 'unfreeze');
      this.suspended.push(suspension);
      await suspension.promise;
    }
    ledger.enter(tag);
    try {
      const result = this.start(change);
      if (!(result instanceof Promise)) return result;
      ledger.pend(tag);
      try {
        return await result;
      } finally {
        ledger.settle(tag);
      }
    } finally {
      ledger.finish(tag);
    }
  }

  /** Frees this rank's part. Call it when no mutator is left, as after `sync`. */
  dispose(): void {
    this.object.dispose();
  }

  /** Calls `change` so that `frozen` knows it for a mutator, after an await too if it is an async function. */
  private start<T>(change: () => T | Promise<T>): T | Promise<T> {
    const { ledger } = this;
    ledger.depth++;
    try {
      return types.isAsyncFunction(change) ? this.threads.enterFor(ledger, change) : change();
    } finally {
      ledger.depth--;
    }
  }
}
