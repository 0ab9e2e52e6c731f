// The freeze around the user's function, which is the same in every structure's `share`.
import type { DistributedObject, Snapshot } from '../lib/index.js';
import { type Group, show } from '../lib/internal.js';

export const LABEL = 'share()';

/** All of a structure, as one rank reads it. */
export interface Opened<All> {
  readonly all: All;
  /** Is called when this rank's function has ended. */
  readonly leave?: () => void;
  /** Is called when every rank's function has ended. It may throw. */
  readonly close?: () => void;
}

/**
 * Collective. Freezes a structure, and calls `read` with all of it. A structure that was frozen already stays frozen.
 * @param open Is collective too, in a sequence of its own, so that other collectives may be called meanwhile.
 */
export function share<All, Result>(
  object: DistributedObject,
  snapshot: Snapshot,
  open: (group: Group) => Promise<Opened<All>>,
  read: (all: All) => Result,
): Promise<Awaited<Result>> {
  const run = async (): Promise<Awaited<Result>> => {
    if (typeof read !== 'function')
      throw new TypeError(`share takes a function that reads, not ${show(read)}`);
    object.parts.checkLive();
    const group = object.parts.group.branch(LABEL);
    const freezes = snapshot.freezeNumber === undefined;
    if (freezes) await snapshot.freeze();
    snapshot.shares++;
    let opened: Opened<All> | undefined;
    const end = async (): Promise<void> => {
      opened?.leave?.();
      snapshot.shares--;
      await (freezes ? snapshot.unfreeze() : group.barrier(LABEL));
      opened?.close?.();
    };
    let result: Awaited<Result>;
    try {
      result = await read((opened = await open(group)).all);
    } catch (error) {
      // The others may be waiting for this rank inside their functions, so the report of that deadlock must have the error.
      const what = `the other ranks to end their functions in share(), after this one's has thrown ${error instanceof Error ? `${error.name}: ${error.message}` : show(error)}`;
      const suspension = object.rank.suspend(what, 'share');
      end().then(() => suspension.resume(), object.runtime.fail);
      await suspension.promise;
      throw error;
    }
    await end();
    return result;
  };
  return object.rank.mustAwait(object.parts.group.describe(LABEL), run());
}
