import { type CheckpointPart, codec, type Scope } from '../../lib/index.js';
import { rankOf } from '../rank-of.js';
import type { HashTableStatistics } from './hash-table.js';
import { keysOf } from './iteration.js';
import type { KeyedOptions } from './options.js';
import type { Many } from './many.js';
import type { SharedSet } from './sharing/shared-table.js';
import { Table } from './table.js';

/** Options of `HashSet`. */
export interface HashSetOptions<K> extends KeyedOptions<K> {
  /** Called on the owner when a key has been added that was not there. It may send, also to this set. */
  onNew?: (key: NoInfer<K>) => void;
}

const OPTIONS = ['key', 'onNew', 'owner', 'expected', 'cache', 'snapshot'];

/** A set whose keys are spread over the ranks. One rank's operations on a key take effect in the order in which it made them. */
export class HashSet<K> {
  /** One-way. Adds a key, unless it is there. */
  readonly add: (key: K) => void;
  /** One-way. Like `add`, for keys of `codec.string` or `codec.bytes`: the key is the UTF-8 or the bytes from `start` up to `end`. */
  readonly addSlice: (bytes: Uint8Array, start: number, end: number) => void;
  /** One-way. Removes a key, if it is there. */
  readonly delete: (key: K) => void;
  private readonly table: Table<K, void>;
  private keys: (() => IterableIterator<K>) | undefined;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: HashSetOptions<K>) {
    rankOf(parent, options, 'HashSet');
    const { key, onNew, owner, expected, cache, snapshot } = options;
    const own = { key, value: codec.none, onNew, owner, expected, cache, snapshot };
    const table = (this.table = new Table<K, void>(
      parent,
      own,
      options,
      OPTIONS,
      (name) => `HashSet(${name})`,
    ));
    this.add = table.insert;
    this.addSlice = table.insertSlice;
    this.delete = table.delete;
  }

  /** How many keys this rank has. Operations that are still on their way, even from this rank, do not show. */
  get localSize(): number {
    return this.table.local.size;
  }

  /** What has been asked of this rank's part. */
  get localStatistics(): HashTableStatistics {
    return this.table.statistics;
  }

  /**
   * The rank that keeps a key.
   * @uniform
   */
  owner(key: K): number {
    return this.table.owner(key);
  }

  /** One-way. Like `add` for each key. Columns are sent without making strings or bigints of them. */
  addMany(keys: Many<K>): void {
    this.table.manyInserts()('addMany', keys);
  }

  /** Adds a key unless it is there, in one step at the owner. Resolves to whether it did. */
  addIfAbsent(key: K): Promise<boolean> {
    return this.table.claim(key, undefined);
  }

  /** One-way. Like `delete` for each key. */
  deleteMany(keys: Many<K>): void {
    this.table.manyDeletes()('deleteMany', keys);
  }

  /** Resolves to whether the key is there. */
  has(key: K): Promise<boolean> {
    return this.table.has(key);
  }

  /**
   * Collective. Resolves to the number of keys on all ranks, after a `sync` unless the set is frozen.
   * @uniform
   */
  size(): Promise<number> {
    return this.table.size();
  }

  /**
   * Collective. Resolves when every change that a rank asked for before its call has been made, with all that `onNew` sent in turn to this
   * set, or to any object that shares its snapshot.
   */
  sync(): Promise<void> {
    return this.table.snapshot.sync();
  }

  /** Collective. Like `sync`, and later changes wait until `unfreeze`. Reading goes on. */
  freeze(): Promise<void> {
    return this.table.snapshot.freeze();
  }

  /** Collective. Ends a freeze. */
  unfreeze(): Promise<void> {
    return this.table.snapshot.unfreeze();
  }

  /**
   * Collective. Freezes the set, and gives `read` all of it to test keys in, synchronously. It unfreezes when every rank's function has
   * ended, and resolves to this rank's result. Ranks in one process read each other's memory, and under MPI each process gets a copy.
   */
  share<Result>(read: (all: SharedSet<K>) => Result): Promise<Awaited<Result>> {
    return this.table.share(read);
  }

  /** This rank's keys as they are at the call, in no particular order. The first change during the iteration costs one copy of them. */
  localKeys(): IterableIterator<K> {
    const { local } = this.table;
    local.checkNotVisited('localKeys');
    return (this.keys ??= keysOf(local))();
  }

  /** Removes this rank's keys. */
  clearLocal(): void {
    this.table.clearLocal();
  }

  /** For `saveCheckpoint` and `loadCheckpoint`. */
  checkpointPart(): CheckpointPart {
    return this.table.checkpointPart();
  }

  /** Frees this rank's part. An operation that comes for it afterwards fails the run, so `rank.sync()` first. */
  dispose(): void {
    this.table.object.dispose();
  }
}
