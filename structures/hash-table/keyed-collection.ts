import type { CheckpointPart } from '../../lib/index.js';
import { costs } from './costs.js';
import { iterate } from './iteration.js';
import type { Many } from './many.js';
import type { Table } from './table.js';

/** What has been asked of one rank's part of a table. */
export interface HashTableStatistics {
  /** Inserts applied. */
  readonly inserts: number;
  /** Inserts that met an entry with the same key. */
  readonly duplicates: number;
  /** Deletes applied. */
  readonly deletes: number;
  /** Keys looked up. */
  readonly lookups: number;
}

/** The operations that `HashTable` and `HashSet` both have. One rank's operations on a key take effect in the order in which it made them. */
export abstract class KeyedCollection<K> {
  /** One-way. Removes a key, if it is there. */
  readonly delete: (key: K) => void;
  private readonly keyed: Table<K, unknown>;

  /** @internal */
  protected constructor(table: Table<K, unknown>) {
    const { object, part } = (this.keyed = table);
    this.delete = table.delete;
    object.account(costs, () => ({ ...part.counts, ...part.work, slotBytes: part.filledBytes }));
  }

  /** How many keys this rank has. Operations that are still on their way, even from this rank, do not show. */
  get localSize(): number {
    return this.keyed.local.size;
  }

  /** What has been asked of this rank's part. */
  get localStatistics(): HashTableStatistics {
    const { part } = this.keyed;
    part.logged?.settle();
    return { ...part.counts };
  }

  /**
   * The rank that keeps a key.
   * @uniform
   */
  owner(key: K): number {
    return this.keyed.owner(key);
  }

  /** One-way. Like `delete` for each key. */
  deleteMany(keys: Many<K>): void {
    this.keyed.manyDeletes()('deleteMany', keys);
  }

  /** Resolves to whether the key is there. */
  has(key: K): Promise<boolean> {
    return this.keyed.has(key);
  }

  /**
   * Collective. Resolves to the number of keys on all ranks, after a `sync` unless the collection is frozen.
   * @uniform
   */
  size(): Promise<number> {
    const { keyed: table } = this;
    return table.whenSettled('size()', () => table.object.allReduce(this.localSize, (a, b) => a + b));
  }

  /**
   * Collective. Resolves when every change that a rank asked for before its call has been made. That includes all that handlers and `onNew`
   * sent in turn to this collection, or to any object that shares its snapshot.
   */
  sync(): Promise<void> {
    return this.keyed.snapshot.sync();
  }

  /** Collective. Like `sync`, and later changes wait until `unfreeze`. Reading goes on. */
  freeze(): Promise<void> {
    return this.keyed.snapshot.freeze();
  }

  /** Collective. Ends a freeze. */
  unfreeze(): Promise<void> {
    return this.keyed.snapshot.unfreeze();
  }

  /** This rank's keys as they are at the call, in no particular order. The first change during the iteration costs one copy of this rank's part. */
  localKeys(): IterableIterator<K> {
    const { local } = this.keyed;
    local.checkNotVisited('localKeys');
    return iterate(local, false);
  }

  /** Removes this rank's keys. */
  clearLocal(): void {
    const { part, cache, snapshot, object } = this.keyed;
    part.checkNotVisited('clearLocal');
    if (part.pins > 0)
      throw new Error('clearLocal cannot be called inside share(), while other ranks read the entries');
    if (cache !== undefined && snapshot.frozen)
      throw new Error(
        'clearLocal cannot be called in a freeze, during which other ranks may have entries in their caches',
      );
    if (!object.disposed) this.keyed.local.clear();
  }

  /** For `saveCheckpoint` and `loadCheckpoint`. */
  checkpointPart(): CheckpointPart {
    return this.keyed.checkpointPart();
  }

  /** Frees this rank's part, with its handlers and procedures. An operation that comes for it afterwards fails the run, so `rank.sync()` first. */
  dispose(): void {
    this.keyed.object.dispose();
  }
}
