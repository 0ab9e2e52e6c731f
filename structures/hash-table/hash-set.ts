import { codec, type Scope } from '../../lib/index.js';
import { rankOf } from '../rank-of.js';
import { KeyedCollection } from './keyed-collection.js';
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

/** A set whose keys are spread over the ranks. */
export class HashSet<K> extends KeyedCollection<K> {
  /** One-way. Adds a key, unless it is there. */
  readonly add: (key: K) => void;
  /** One-way. Like `add`, for keys of `codec.string` or `codec.bytes`: the key is the UTF-8 or the bytes from `start` up to `end`. */
  readonly addSlice: (bytes: Uint8Array, start: number, end: number) => void;
  private readonly table: Table<K, void>;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: HashSetOptions<K>) {
    rankOf(parent, options, 'HashSet');
    const { key, onNew, owner, expected, cache, snapshot } = options;
    const own = { key, value: codec.none, onNew, owner, expected, cache, snapshot };
    const table = new Table<K, void>(parent, own, options, OPTIONS, (name) => `HashSet(${name})`);
    super(table as Table<K, unknown>);
    this.table = table;
    this.add = this.table.insert;
    this.addSlice = this.table.insertSlice;
  }

  /** One-way. Like `add` for each key. Columns are sent without making strings or bigints of them. */
  addMany(keys: Many<K>): void {
    this.table.manyInserts()('addMany', keys);
  }

  /** Adds a key unless it is there, in one step at the owner. Resolves to whether it did. */
  addIfAbsent(key: K): Promise<boolean> {
    return this.table.claim(key, undefined);
  }

  /**
   * Collective. Freezes the set, and gives `read` all of it to test keys in, synchronously. It unfreezes when every rank's function has
   * ended, and resolves to this rank's result. Ranks in one process read each other's memory, and under MPI each process gets a copy.
   */
  share<Result>(read: (all: SharedSet<K>) => Result): Promise<Awaited<Result>> {
    return this.table.share(read);
  }
}
