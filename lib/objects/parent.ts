import type { Ledgers } from '../ledgers/ledger.js';
import type { PhasesNeeds } from '../termination/phases.js';
import type { Threads } from '../threads/threads.js';
import type { Parts } from './parts.js';

/** The option that every distributed object has. */
export interface ObjectOptions {
  /** Matches the object across ranks by this name in place of the order of construction, and names it in reports. */
  name?: string | undefined;
}

/** @internal */
export interface SnapshotNeeds extends PhasesNeeds {
  readonly threads: Threads;
  readonly ledgers: Pick<Ledgers, 'get' | 'delete'>;
}

/** What a `Snapshot` can belong to: any `Scope`, which is the rank or a `DistributedObject`. */
export abstract class Parent {
  /** Keeps other objects from passing for one. */
  declare private readonly isParent: true;
  /** @internal */
  abstract readonly parts: Parts;
  /** @internal */
  abstract readonly runtime: SnapshotNeeds;
}
