import { type Codec, copier, type Scope, type Sendable, type TextColumn } from '../../lib/index.js';
import { checkCodec, checkInteger, checkOptions, checkSynchronous } from '../../lib/internal.js';
import { rankOf } from '../rank-of.js';
import { inspectAll, updateAll } from './applying/updates.js';
import type { Entry, LocalEntry } from './entry.js';
import { iterate } from './iteration.js';
import { KeyedCollection } from './keyed-collection.js';
import type { KeyedHandlerOptions, KeyedOptions } from './options.js';
import type { Many } from './many.js';
import type { SharedTable } from './sharing/shared-table.js';
import { Table } from './table.js';
import { top } from './top.js';

/** Options of `HashTable`. */
export interface HashTableOptions<K, V> extends KeyedOptions<K> {
  /** Any codec. Values are kept outside the JavaScript heap, unless they vary in width and have to be kept as objects. */
  value: Codec<V>;
  /**
   * Gives the value to keep when an insert meets an entry with the same key. It runs on the owner, and must not
   * read or clear this table. The default keeps `incoming`, and `'keep'` keeps `existing` without reading either.
   * `'sum'`, `'min'`, `'max'` and `'or'` merge numbers, and structs and tuples of them field by field, without calling a function. A sum
   * that does not fit its codec fails the run.
   */
  onDuplicate?:
    ((existing: NoInfer<V>, incoming: NoInfer<V>) => NoInfer<V>) | 'keep' | 'sum' | 'min' | 'max' | 'or';
  /** Called on the owner when a key has been added, by any operation. It may send, also to this table. It must not change `value`. */
  onNew?: (key: NoInfer<K>, value: NoInfer<V>) => void;
  /**
   * Declares that `onDuplicate` is associative and commutative, so that a sender may apply it to its own inserts of one key.
   * At present none does, since sending an insert costs no more than merging it would.
   */
  combine?: boolean;
}

/** An `updateLocal` of more entries takes longer than a message may wait for others to join it. */
const LONG_UPDATE = 10_000;
const OPTIONS = ['key', 'value', 'onDuplicate', 'onNew', 'combine', 'owner', 'expected', 'cache', 'snapshot'];

/** Starts work at a key's owner. Make one with a table's `handler`. */
export interface KeyedHandler<K, Argument> {
  /** One-way. Has the function called with the key's entry and a copy of `argument`. */
  readonly send: (key: K, argument: Sendable<Argument>) => void;
}

/** Calls a function at a key's owner. Make one with a table's `procedure`. */
export interface KeyedProcedure<K, Argument, Result> {
  /**
   * Resolves to what the function returns, or rejects with what it throws.
   * @rejects alone
   */
  readonly call: (key: K, argument: Sendable<Argument>) => Promise<Result>;
}

function checked(
  what: string,
  fn: unknown,
  codecs: unknown[],
  options: KeyedHandlerOptions,
): KeyedHandlerOptions {
  codecs.forEach(checkCodec);
  checkSynchronous(`The function of a table's ${what}`, fn);
  checkOptions(`A table's ${what}`, options, ['name', 'category']);
  const { name, category = name ?? 'visit' } = options;
  return { name, category };
}

/** A map whose entries are spread over the ranks. */
export class HashTable<K, V> extends KeyedCollection<K> {
  /** One-way. Adds an entry, or merges it with the one that has the same key. */
  readonly insert: (key: K, value: Sendable<V>) => void;
  /**
   * One-way. Like `insert`, for keys of `codec.string` or `codec.bytes`: the key is the UTF-8 or the bytes from `start` up to `end`, and no
   * string is made.
   */
  readonly insertSlice: (bytes: Uint8Array, start: number, end: number, value: Sendable<V>) => void;
  private readonly table: Table<K, V>;
  private copy: ((value: V) => V) | undefined;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: HashTableOptions<K, V>) {
    rankOf(parent, options, 'HashTable');
    const kindOf = (key: string): string => `HashTable(${key}, ${options.value.name})`;
    const table = new Table(parent, options, options, OPTIONS, kindOf);
    super(table as Table<K, unknown>);
    this.table = table;
    this.insert = this.table.insert as typeof this.insert;
    this.insertSlice = this.table.insertSlice as typeof this.insertSlice;
  }

  /**
   * Constructs a handler that is addressed by a key, on every rank in the same order or under the same name. `fn` runs on the key's
   * owner, with nothing interleaved. It may send, also to this table.
   * @constructs
   */
  handler<Argument>(
    argument: Codec<Argument>,
    fn: (entry: Entry<K, V>, argument: Argument, from: number) => void,
    options: KeyedHandlerOptions = {},
  ): KeyedHandler<K, Argument> {
    return { send: this.table.handler(argument, fn, checked('handler', fn, [argument], options)) };
  }

  /**
   * Constructs a procedure that is addressed by a key: a `handler` that replies.
   * @constructs
   */
  procedure<Argument, Result>(
    argument: Codec<Argument>,
    result: Codec<Result>,
    fn: (entry: Entry<K, V>, argument: Argument, from: number) => NoInfer<Sendable<Result>>,
    options: KeyedHandlerOptions = {},
  ): KeyedProcedure<K, Argument, Result> {
    return {
      call: this.table.procedure(argument, result, fn, checked('procedure', fn, [argument, result], options)),
    };
  }

  /** One-way. Like `insert` for each key and the value at its index. Columns are sent without making strings, bigints or objects of them. */
  insertMany(keys: Many<K>, values: Many<V>): void {
    this.table.manyInserts()('insertMany', keys, values);
  }

  /** Adds an entry unless the key has one, in one step at the owner. Resolves to whether it did. */
  insertIfAbsent(key: K, value: Sendable<V>): Promise<boolean> {
    return this.table.claim(key, value);
  }

  /** Like `insert`, and resolves once the owner has applied it. */
  async insertAcked(key: K, value: Sendable<V>): Promise<void> {
    this.insert(key, value);
    await this.table.acknowledge(key);
  }

  /** Like `delete`, and resolves once the owner has applied it. */
  async deleteAcked(key: K): Promise<void> {
    this.delete(key);
    await this.table.acknowledge(key);
  }

  /** Resolves to a copy of the key's value, or `undefined`. */
  get(key: K): Promise<V | undefined> {
    return this.table.get(key);
  }

  /** Like `get` for each key, in their order, with one request for each owner. */
  getMany(keys: Iterable<K> | (K extends string ? TextColumn : never)): Promise<(V | undefined)[]> {
    return this.table.getMany(keys);
  }

  /** A copy of the value of one of this rank's keys, or `undefined`. It throws for another rank's key. */
  getLocal(key: K): V | undefined {
    const { live: part } = this.table;
    this.table.packOwn(key);
    const value = part.lookUp(part.hasher.space.reader, part.hasher.keyAt, part.values.peek);
    return part.value.fixed || typeof value !== 'object' ? value : (this.copy ??= copier(part.value))(value);
  }

  /**
   * Collective. Gives every rank the first `count` entries in the order of `compare`, as `Array.sort` takes it, after a `sync` unless the
   * table is frozen.
   * @uniform
   */
  top(
    count: number,
    compare: (a: [key: K, value: V], b: [key: K, value: V]) => number,
  ): Promise<[key: K, value: V][]> {
    return this.table.whenSettled('top()', () => {
      if (count !== Infinity) checkInteger('The count of top', count, 0, Number.MAX_SAFE_INTEGER);
      checkSynchronous('The comparison of top', compare);
      return top(this.table.object, this.table.local, count, compare);
    });
  }

  /**
   * Collective. Freezes the table, and gives `read` all of it to look keys up in, synchronously. It unfreezes when every rank's function has
   * ended, and resolves to this rank's result. Ranks in one process read each other's memory, and under MPI each process gets a copy.
   */
  share<Result>(read: (all: SharedTable<K, V>) => Result): Promise<Awaited<Result>> {
    return this.table.share(read);
  }

  /**
   * This rank's entries as they are at the call, in no particular order. Changes during the iteration take effect as usual, and it does
   * not see them; the first costs one copy of this rank's part. Changing a value that it gives lasts only if the codec's width varies:
   * use `updateLocal`.
   */
  localEntries(): IterableIterator<[K, V]> {
    const { local } = this.table;
    local.checkNotVisited('localEntries');
    if (local.values.varying?.hasEncodedObjects && local.pins === 0) local.beginWriting();
    local.values.varying?.expose(true);
    return iterate(local, true);
  }

  /** Calls `fn` with each of this rank's entries, which it may change or delete, unless the table is frozen. It may send. */
  updateLocal(fn: (entry: LocalEntry<K, V>) => void): void {
    const { local, object, snapshot } = this.table;
    checkSynchronous('The function of updateLocal', fn);
    local.checkNotVisited('updateLocal');
    // Nothing else runs until it returns, so what other ranks may be waiting for goes first.
    if (local.size > LONG_UPDATE) object.rank.flush();
    local.visiting(() => (snapshot.frozen ? inspectAll(local, fn) : updateAll(object, local, fn)));
  }
}
