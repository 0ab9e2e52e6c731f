import {
  type CheckpointPart,
  codec,
  type Codec,
  type Columns,
  type Procedure,
  type Scope,
  type Sendable,
} from '../../lib/index.js';
import { checkCodec, lazily } from '../../lib/internal.js';
import type { Many } from '../hash-table/many.js';
import type { KeyedOptions } from '../hash-table/options.js';
import { manySenderOf, type SendMany } from '../hash-table/sending/columns.js';
import { READING } from '../hash-table/table.js';
import { rankOf } from '../rank-of.js';
import { GroupStore } from './group-store.js';
import { checkpointPartOf } from './saving.js';

/** Options of `Multimap`. */
export interface MultimapOptions<K, V> extends Omit<KeyedOptions<K>, 'cache' | 'expected'> {
  /** The codec of a value: a number, a bigint, a boolean or a string, or a struct or a tuple of those. */
  value: Codec<V>;
}

/**
 * A map from each key to all the values that were added for it, spread over the ranks. One rank's values for a key keep the order in
 * which it added them. A key has the owner that it has in a `HashTable`, so the two can be joined without messages.
 */
export class Multimap<K, V> {
  /** One-way. Adds a value to those of a key. */
  readonly add: (key: K, value: Sendable<V>) => void;
  private readonly groups: GroupStore<K, V>;
  private readonly manyAdds: () => SendMany;
  private readonly gets: Procedure<K, V[]>;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: MultimapOptions<K, V>) {
    rankOf(parent, options, 'Multimap');
    checkCodec(options.value);
    const groups = (this.groups = new GroupStore(parent, options));
    this.add = groups.adds.send as typeof this.add;
    this.manyAdds = lazily(() => manySenderOf(groups.adds));
    const { object, part } = groups.table;
    const serve = (key: K): Sendable<V[]> => (part.pack(key), groups.valuesOfPacked());
    this.gets = object.procedure(part.key, codec.array(options.value), serve, READING);
  }

  /** How many keys this rank has. Values that are still on their way, even from this rank, do not show. */
  get localSize(): number {
    return this.groups.size;
  }

  /**
   * The rank that keeps a key.
   * @uniform
   */
  owner(key: K): number {
    return this.groups.table.owner(key);
  }

  /** One-way. Like `add` for each key and the value at its index. Columns are sent without making strings or objects of them. */
  addMany(keys: Many<K>, values: Many<V>): void {
    this.manyAdds()('addMany', keys, values);
  }

  /** Resolves to copies of a key's values, which are none if it has never been added. */
  async get(key: K): Promise<V[]> {
    return await this.gets.call(this.owner(key), key);
  }

  /** Like `get`, for one of this rank's keys. It throws for another rank's. */
  getLocal(key: K): V[] {
    this.groups.table.packOwn(key);
    return this.groups.valuesOfPacked();
  }

  /**
   * This rank's keys as they are at the call, in no particular order, each with its values as columns. Those are copies, which may be
   * sorted, changed and kept.
   */
  localGroups(): IterableIterator<[key: K, values: Columns<V>]> {
    return this.groups.groups();
  }

  /**
   * Collective. Resolves to the number of keys on all ranks, after a `sync` unless it is frozen.
   * @uniform
   */
  size(): Promise<number> {
    const { table } = this.groups;
    return table.whenSettled('size()', () => table.object.allReduce(this.localSize, (a, b) => a + b));
  }

  /** Collective. Resolves when every value that a rank added before its call has come to its key's owner. */
  sync(): Promise<void> {
    return this.groups.table.snapshot.sync();
  }

  /** Collective. Like `sync`, and later values wait until `unfreeze`. Reading goes on. */
  freeze(): Promise<void> {
    return this.groups.table.snapshot.freeze();
  }

  /** Collective. Ends a freeze. */
  unfreeze(): Promise<void> {
    return this.groups.table.snapshot.unfreeze();
  }

  /** Removes this rank's keys and their values. */
  clearLocal(): void {
    this.groups.clear();
  }

  /** For `saveCheckpoint` and `loadCheckpoint`. */
  checkpointPart(): CheckpointPart {
    return checkpointPartOf(this.groups);
  }

  /** Frees this rank's part. A value that comes for it afterwards fails the run, so `sync` first. */
  dispose(): void {
    this.groups.table.object.dispose();
  }
}
