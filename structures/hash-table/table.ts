import {
  type CheckpointPart,
  codec,
  type Codec,
  DistributedObject,
  type ObjectOptions,
  type Port,
  type Procedure,
  type Rank,
  type Receive,
  type Scope,
  type Sendable,
  Snapshot,
} from '../../lib/index.js';
import { readerOf } from '../blocks.js';
import { checkInteger } from '../check-integer.js';
import { type InsertMany, type InsertSlice, manyOf, sliceOf } from './bulk.js';
import { combinerOf } from './combiner.js';
import { costs } from './costs.js';
import { deletesOf, insertsOf, type Merge, mergeOf } from './inserts.js';
import { scramble } from './keys/keys.js';
import { block, type Block, type Lookups, lookupsOf } from './lookups.js';
import { Part } from './part.js';
import { payloadOf } from './payloads.js';
import { MAX_CACHE, ReadCache } from './read-cache.js';
import { sampling } from './sampling.js';
import { blocksOf, loaderOf } from './saving.js';
import { emitOf, type Routes, routesOf, senderOf } from './senders.js';
import { stagingOf } from './staging.js';
import { callsOf, checkSynchronous, type Visitor, visitsOf } from './visits.js';

/** The options that `HashTable` and `HashSet` share. */
export interface KeyedOptions<K> extends ObjectOptions {
  /** Keys are equal when their contents are. Any codec serves but `any` and the arrays of floats. */
  key: Codec<K>;
  /** Gives the rank that keeps a key, and must be the same function on all ranks. The default spreads keys evenly. */
  owner?: (key: NoInfer<K>) => number;
  /** While it is frozen, a rank keeps the answers for this many of the keys that it has read, and does not ask again. */
  cache?: number;
  /** A snapshot to share with other objects, which are then synced and frozen together. */
  snapshot?: Snapshot | undefined;
}

/** Options of a table's `handler` and `procedure`. */
export interface KeyedHandlerOptions extends ObjectOptions {
  /** What kind of work it is, in reports. The default is the name, or else `'visit'`. */
  category?: string | undefined;
}

/** @internal */
export interface TableOptions<K, V> extends KeyedOptions<K> {
  value: Codec<V>;
  onDuplicate?: Merge<V> | 'keep';
  onNew?: (key: K, value: V) => unknown;
  combine?: boolean;
}

const tablesMade = new WeakMap<Rank, number>();

/** Different for each of a rank's tables, and the same in every run. */
function seedFor(rank: Rank): number {
  const serial = (tablesMade.get(rank) ?? 0) + 1;
  tablesMade.set(rank, serial);
  return scramble(serial);
}

function checkedKey<K, V>(options: TableOptions<K, V>): Codec<K> {
  const { value, onDuplicate, onNew, owner, combine, cache } = options;
  codec.optional(value);
  const key = codec.array(options.key).canonical && options.key.canonical;
  if (key === undefined)
    throw new TypeError(`${options.key.name} cannot encode keys, since equal values may get different bytes`);
  if (combine && onDuplicate === undefined) throw new TypeError('combine needs an onDuplicate');
  for (const [name, fn] of Object.entries({ onDuplicate: mergeOf(onDuplicate), onNew, owner }))
    if (fn !== undefined) checkSynchronous(name, fn);
  if (cache !== undefined) checkInteger('cache', cache, 0, MAX_CACHE);
  return key;
}

/**
 * What `HashTable` and `HashSet` are fronts for: the ports and procedures that lead to each rank's part. All of them are ordered,
 * so one rank's operations on a key stay in order whichever they use.
 * @internal
 */
export class Table<K, V> {
  readonly object: DistributedObject;
  readonly snapshot: Snapshot;
  readonly insert: (key: K, value: V) => void;
  readonly insertSlice: InsertSlice<V>;
  readonly delete: (key: K) => void;
  readonly cache: ReadCache<K, V> | undefined;
  readonly part: Part<K, V>;
  private readonly kind: string;
  private readonly fullKind: string;
  private readonly routes: Routes<K>;
  private readonly makeMany: () => InsertMany<K, V>;
  /** Sends the inserts that are held for combining, which no later operation may overtake. */
  private readonly sendHeld: (() => void) | undefined;
  private readonly acknowledgements: Procedure<void, void>;
  private readonly gets: Procedure<K, V | undefined>;
  private readonly tests: Procedure<K, boolean>;
  private readonly blocks: Procedure<Block, Block>;
  // Their code is made on first use.
  private loads: Port | undefined;
  private many: InsertMany<K, V> | undefined;
  private madeLookups: Lookups<K, V> | undefined;

  /**
   * @param given The user's options, which may be only those that are `known`.
   * @param kindOf Says what it is, given the name of its keys' codec.
   */
  constructor(
    parent: Scope,
    options: TableOptions<K, V>,
    given: ObjectOptions,
    known: string[],
    kindOf: (key: string) => string,
  ) {
    const { rank } = parent;
    const { value, onNew, owner, combine, cache } = options;
    const onDuplicate = mergeOf(options.onDuplicate);
    const key = checkedKey(options);
    const kind = (this.fullKind = kindOf(key.name));
    const object = (this.object = new DistributedObject(parent, kind, given, known));
    this.kind = kind.slice(0, kind.indexOf('('));
    const snapshot = (this.snapshot = options.snapshot ?? new Snapshot(object));
    const part = (this.part = new Part(key, value, onNew, seedFor(rank)));
    const { keys } = part;
    const routes = (this.routes = routesOf(rank.size, owner));
    const variant = [...part.variant, owner, combine && onDuplicate];

    const inserts: Port = this.mutators(
      'inserts',
      insertsOf(part, onDuplicate, () => inserts),
      { category: 'insert' },
      !combine,
    );
    const combiner = combine && onDuplicate ? combinerOf(part, inserts, onDuplicate) : undefined;
    const emit = combiner?.emit ?? emitOf(keys, inserts, part.payload, variant);
    this.sendHeld = combiner?.empty;
    this.insert = senderOf(keys, routes, emit, variant);
    this.makeMany = () => {
      const staging =
        combiner || owner ? undefined : stagingOf(keys, inserts, part.payload, rank.size, variant);
      return manyOf(keys, routes, staging ?? { emit, empty() {} }, variant);
    };
    this.insertSlice = sliceOf(keys, routes, emit, variant);
    this.delete = this.sender(
      this.mutators('deletes', deletesOf(part), { category: 'delete' }),
      codec.none,
      'delete',
    );

    const reading = { category: 'get', ordered: true };
    this.acknowledgements = object.procedure(codec.none, codec.none, () => {}, {
      snapshot,
      category: 'acknowledge',
      ordered: true,
    });
    this.gets = object.procedure(
      key,
      codec.optional(value),
      (wanted) => (keys.pack(wanted), part.lookUp((found) => found)),
      reading,
    );
    this.tests = object.procedure(
      key,
      codec.bool,
      (wanted) => (keys.pack(wanted), part.lookUp(() => true) ?? false),
      reading,
    );
    this.blocks = object.procedure(block, block, (request) => this.lookups.serve(request), reading);
    this.cache = cache ? new ReadCache(part, snapshot, cache) : undefined;

    object.onDispose(() => part.store.free());
    object.account(costs, () => ({ ...part.counts, ...part.work, slotBytes: part.store.slotBytes }));
  }

  /** The part, for an operation that never communicates. */
  get local(): Part<K, V> {
    if (this.object.disposed) throw new Error(`A ${this.kind} was used after it was disposed of`);
    return this.part;
  }

  owner(key: K): number {
    return this.routes.choose(this.part.keys.pack(key), key);
  }

  insertMany(keys: ArrayLike<K>, values: ArrayLike<V> | undefined): void {
    (this.many ??= this.makeMany())(keys, values);
  }

  /** Resolves when the key's owner has applied all that this rank has sent it. */
  acknowledge(key: K): Promise<void> {
    return this.call(this.acknowledgements, key, undefined);
  }

  async get(key: K): Promise<V | undefined> {
    if (!this.cache?.isOpen) return await this.call(this.gets, key, key);
    return (await this.cache.getMany([key], async () => [await this.call(this.gets, key, key)]))[0];
  }

  async has(key: K): Promise<boolean> {
    const fetch = (): Promise<boolean> => this.call(this.tests, key, key);
    return await (this.cache?.isOpen ? this.cache.has(key, fetch) : fetch());
  }

  async getMany(keys: Iterable<K>): Promise<(V | undefined)[]> {
    const list = Array.isArray(keys) || ArrayBuffer.isView(keys) ? (keys as K[]) : [...keys];
    const fetch = (wanted: K[]): Promise<(V | undefined)[]> => {
      this.sendHeld?.();
      return this.lookups.getMany(wanted, this.blocks.call);
    };
    return await (this.cache?.isOpen ? this.cache.getMany([...list], fetch) : fetch(list));
  }

  handler<Argument>(
    argument: Codec<Argument>,
    fn: Visitor<K, V, Argument, unknown>,
    options: KeyedHandlerOptions,
  ): (key: K, argument: Sendable<Argument>) => void {
    const receive = visitsOf(this.part, argument.name, payloadOf(argument), fn, () => port);
    const port: Port = this.mutators(`handler(${argument.name})`, receive, options);
    return this.sender(port, argument as Codec<Sendable<Argument>>, fn);
  }

  procedure<Argument, Result>(
    argument: Codec<Argument>,
    result: Codec<Result>,
    fn: Visitor<K, V, Argument, Sendable<Result>>,
    options: KeyedHandlerOptions,
  ): (key: K, argument: Sendable<Argument>) => Promise<Result> {
    const serve = callsOf(this.part, fn);
    const procedure = this.object.procedure(
      codec.tuple(this.part.key, argument),
      result,
      ([key, value], from) => serve(key, value, from),
      { ...options, snapshot: this.snapshot, ordered: true },
    );
    return async (key, value) => await this.call(procedure, key, [key, value as Argument]);
  }

  /** Collective. Runs `collective` when all earlier changes have been applied, as they have in a freeze. */
  whenSettled<T>(name: string, collective: () => Promise<T>): Promise<T> {
    const run = async (): Promise<T> => {
      this.local.checkNotVisited(name);
      if (!this.snapshot.frozen) await this.snapshot.sync();
      return await collective();
    };
    return this.object.rank.mustAwait(`${name} of ${this.kind}`, run());
  }

  size(): Promise<number> {
    return this.whenSettled('size()', () => this.object.allReduce(this.part.store.size, (a, b) => a + b));
  }

  clearLocal(): void {
    this.part.checkNotVisited('clearLocal');
    if (this.cache !== undefined && this.snapshot.frozen)
      throw new Error(
        'clearLocal cannot be called in a freeze, during which other ranks may have entries in their caches',
      );
    this.part.store.clear();
  }

  checkpointPart(): CheckpointPart {
    const { local, snapshot } = this;
    return { kind: this.fullKind, snapshot, save: () => blocksOf(local), beginLoad: () => this.beginLoad() };
  }

  /** Entries come back by a port of their own, which does not call `onNew`: what that did is in the checkpoint too. */
  private beginLoad(): (block: Uint8Array) => Promise<void> {
    const { part, routes, object } = this;
    const quiet = Object.create(part, { onNew: { value: undefined } }) as Part<K, V>;
    const port: Port = (this.loads ??= this.mutators(
      'loads',
      insertsOf(quiet, undefined, () => port),
      { category: 'load' },
    ));
    if (part.store.size > 0 || this.snapshot.frozen)
      throw new Error(`A ${this.kind} must be empty, and not frozen, to be loaded`);
    const staged = routes.isByHash
      ? stagingOf(part.keys, port, part.payload, object.rank.size, part.variant)
      : undefined;
    const staging = staged ?? { emit: emitOf(part.keys, port, part.payload, part.variant), empty() {} };
    const loadSome = loaderOf(part, routes, staging);
    return async (block) => {
      const { reader, end } = readerOf(block);
      const isDone = (): IteratorResult<void> => ({ done: reader.offset >= end, value: undefined });
      await object.rank.forEach({ [Symbol.iterator]: () => ({ next: isDone }) }, () => loadSome(reader, end));
      staging.empty();
    };
  }

  private get lookups(): Lookups<K, V> {
    return (this.madeLookups ??= lookupsOf(this.part, this.routes, this.object.rank.size));
  }

  private mutators(kind: string, receive: Receive, options: KeyedHandlerOptions, mayCombine = false): Port {
    const sample = this.object.keySampler(mayCombine);
    return this.object.port(kind, sample ? sampling(this.part.keys, sample, receive) : receive, {
      ...options,
      snapshot: this.snapshot,
      ordered: true,
    });
  }

  /** @param purpose Tells its code apart from that of the table's other senders. */
  private sender<T>(port: Port, payload: Codec<T>, purpose: unknown): (key: K, payload: T) => void {
    const { part, routes, sendHeld } = this;
    const variant = [...part.variant, routes.isByHash, payload.name, purpose];
    const send = senderOf(part.keys, routes, emitOf(part.keys, port, payloadOf(payload), variant), variant);
    return sendHeld ? (key, value) => (sendHeld(), send(key, value)) : send;
  }

  private call<Argument, Result>(
    procedure: Procedure<Argument, Result>,
    key: K,
    argument: Argument,
  ): Promise<Result> {
    this.sendHeld?.();
    return procedure.call(this.owner(key), argument);
  }
}
