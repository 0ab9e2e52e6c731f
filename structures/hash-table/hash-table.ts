import {
  codec,
  type Codec,
  DistributedObject,
  type ObjectOptions,
  type Procedure,
  type Rank,
  type Scope,
  Snapshot,
} from '../../lib/index.js';
import { rankOf } from '../rank-of.js';
import { combiner } from './combiner.js';
import { costs } from './costs.js';
import { Keys } from './keys.js';
import { Partition } from './partition.js';

/** Options of `HashTable`. */
export interface HashTableOptions<K, V> extends ObjectOptions {
  /** Keys are equal when their contents are. Any codec serves but `any` and the arrays of floats. */
  key: Codec<K>;
  /** Values of a fixed width are kept outside the JavaScript heap. */
  value: Codec<V>;
  /**
   * Gives the value to keep when an insert meets an entry with the same key. It runs on the owner, and must not
   * read or clear this table. The default keeps `incoming`.
   */
  onDuplicate?: (existing: NoInfer<V>, incoming: NoInfer<V>) => NoInfer<V>;
  /**
   * Declares that `onDuplicate` is associative and commutative, so that a sender may apply it to its own inserts of one key
   * and send only the result. It pays when some keys are frequent.
   */
  combine?: boolean;
  /** Gives the rank that keeps a key, and must be the same function on all ranks. The default spreads keys evenly. */
  owner?: (key: NoInfer<K>) => number;
  /** A snapshot to share with other objects, which are then synced and frozen together. */
  snapshot?: Snapshot | undefined;
}

const OPTIONS = ['key', 'value', 'onDuplicate', 'combine', 'owner', 'snapshot'];

/** What has been asked of one rank's part of a table. */
export interface HashTableStatistics {
  /** Inserts applied. */
  readonly inserts: number;
  /** Those of them that met an entry with the same key. */
  readonly duplicates: number;
  /** Deletes applied. */
  readonly deletes: number;
  /** Keys looked up. */
  readonly lookups: number;
}

/**
 * A map whose entries are spread over the ranks. One rank's operations on a key take effect in the order in which
 * it made them.
 */
export class HashTable<K, V> {
  /** One-way. Adds an entry, or merges it with the one that has the same key. */
  readonly insert: (key: K, value: V) => void;
  /** One-way. Removes the entry with this key, if there is one. */
  readonly delete: (key: K) => void;
  private readonly keys: Keys<K>;
  private readonly object: DistributedObject;
  private readonly snapshot: Snapshot;
  private readonly part: Partition<K, V>;
  /** Sends the inserts that are held for combining, which no later operation may overtake. */
  private readonly sendHeld: () => void;
  private readonly acknowledge: Procedure<void, void>;
  private readonly lookUp: Procedure<K, V | undefined>;
  private readonly lookUpMany: Procedure<K[], (V | undefined)[]>;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: HashTableOptions<K, V>) {
    const rank = rankOf(parent, options, 'HashTable');
    const { value, onDuplicate = (_, incoming) => incoming, owner } = options;
    const found = codec.optional(value);
    const key = codec.array(options.key).canonical && options.key.canonical;
    if (key === undefined) {
      throw new TypeError(
        `${options.key.name} cannot encode keys, since equal values may get different bytes`,
      );
    }
    if (options.combine && options.onDuplicate === undefined)
      throw new TypeError('combine needs an onDuplicate');
    for (const [name, option] of Object.entries({ onDuplicate, owner })) {
      if (option !== undefined && typeof option !== 'function')
        throw new TypeError(`${name} must be a function`);
    }
    if (onDuplicate.constructor.name === 'AsyncFunction') throw new TypeError('onDuplicate cannot be async');
    const object = (this.object = new DistributedObject(
      parent,
      `HashTable(${key.name}, ${value.name})`,
      options,
      OPTIONS,
    ));
    const snapshot = (this.snapshot = options.snapshot ?? new Snapshot(object));
    const keys = (this.keys = new Keys(key, rank.size, owner));
    const part = (this.part = new Partition(key, keys.width, value, onDuplicate, scatterFor(rank)));

    const inserts = object.port('inserts', part.insertAll, { snapshot, category: 'insert' });
    const sendDelete = keys.sender(
      object.port('deletes', part.deleteAll, { snapshot, category: 'delete' }),
      codec.none,
    );
    const cache = options.combine ? combiner(keys, inserts, key, value, onDuplicate) : undefined;
    this.sendHeld = cache?.empty ?? (() => {});
    this.insert = cache?.insert ?? keys.sender(inserts, value);
    this.delete = cache ? (unwanted) => (cache.empty(), sendDelete(unwanted)) : sendDelete;
    this.acknowledge = object.procedure(codec.none, codec.none, () => {}, {
      snapshot,
      category: 'acknowledge',
    });
    object.onDispose(() => part.free());
    object.account(costs, () => ({ ...part.counts, ...part.work }));

    const lookUp = (wanted: K): V | undefined => part.lookUp(keys.pack(wanted));
    this.lookUp = object.procedure(key, found, lookUp, { category: 'get' });
    this.lookUpMany = object.procedure(codec.array(key), codec.array(found), (many) => many.map(lookUp), {
      category: 'get',
    });
  }

  /** How many entries this rank has. Operations that are still on their way, even from this rank, do not show. */
  get localSize(): number {
    return this.live().slots.size;
  }

  /** What has been asked of this rank's part. */
  get localStatistics(): HashTableStatistics {
    return { ...this.part.counts };
  }

  /** The rank that keeps a key. */
  owner(key: K): number {
    return this.keys.owner(key);
  }

  /** Like `insert`, and resolves once the owner has applied it. */
  async insertAcked(key: K, value: V): Promise<void> {
    this.insert(key, value);
    this.sendHeld();
    await this.acknowledge.call(this.owner(key));
  }

  /** Like `delete`, and resolves once the owner has applied it. */
  async deleteAcked(key: K): Promise<void> {
    this.delete(key);
    await this.acknowledge.call(this.owner(key));
  }

  /** Resolves to a copy of the key's value, or `undefined`. */
  async get(key: K): Promise<V | undefined> {
    this.sendHeld();
    return await this.lookUp.call(this.owner(key), key);
  }

  /** Like `get` for each key, in their order, with one request for each owner. */
  async getMany(keys: Iterable<K>): Promise<(V | undefined)[]> {
    const requests = new Map<number, { keys: K[]; places: number[] }>();
    const values: (V | undefined)[] = [];
    for (const key of keys) {
      const owner = this.owner(key);
      let request = requests.get(owner);
      if (request === undefined) requests.set(owner, (request = { keys: [], places: [] }));
      request.keys.push(key);
      request.places.push(values.push(undefined) - 1);
    }
    const fetch = async ([owner, { keys, places }]: [
      number,
      { keys: K[]; places: number[] },
    ]): Promise<void> => {
      (await this.lookUpMany.call(owner, keys)).forEach((value, i) => (values[places[i]] = value));
    };
    this.sendHeld();
    await Promise.all([...requests].map(fetch));
    return values;
  }

  /** Collective. Resolves when every insert and delete that a rank made before its call has been applied. */
  sync(): Promise<void> {
    return this.snapshot.sync();
  }

  /** Collective. Like `sync`, and later inserts and deletes wait until `unfreeze`. Reading goes on. */
  freeze(): Promise<void> {
    return this.snapshot.freeze();
  }

  /** Collective. Ends a freeze. */
  unfreeze(): Promise<void> {
    return this.snapshot.unfreeze();
  }

  /**
   * This rank's entries as they are at the call, in no particular order. Inserts, deletes and `clearLocal` during
   * the iteration take effect as usual, and it does not see them; the first costs one copy of this rank's part.
   */
  localEntries(): IterableIterator<[K, V]> {
    return this.live().entries();
  }

  /** Removes this rank's entries. */
  clearLocal(): void {
    this.part.clear();
  }

  /** Frees this rank's part. An operation that comes for it afterwards fails the run, so `rank.sync()` first. */
  dispose(): void {
    this.object.dispose();
  }

  private live(): Partition<K, V> {
    if (this.object.disposed) throw new Error('A HashTable was used after it was disposed of');
    return this.part;
  }
}

const tablesMade = new WeakMap<Rank, number>();

/** A different odd multiplier for each of a rank's tables, the same in every run. */
function scatterFor(rank: Rank): number {
  const serial = (tablesMade.get(rank) ?? 0) + 1;
  tablesMade.set(rank, serial);
  const mixed = Math.imul(serial, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) | 0x10001;
}
