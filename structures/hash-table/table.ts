import {
  type CheckpointPart,
  codec,
  type Codec,
  copier,
  DistributedObject,
  type ObjectOptions,
  type Port,
  type Procedure,
  type Scope,
  type Sendable,
  Snapshot,
  type TextColumn,
} from '../../lib/index.js';
import { ANYWHERE, checkRank, type Group, hasScalar, isTextColumn, lazily } from '../../lib/internal.js';
import { type Opened, share } from '../sharing.js';
import { deletesOf } from './applying/deletes.js';
import { insertsOf } from './applying/inserts.js';
import { Logging } from './applying/logging.js';
import { lookupBatch, type LookupBatch, lookupOf, lookupsOf } from './applying/lookups.js';
import { warnOfPromises } from './applying/returned-promises.js';
import { type Apply, receiverOf } from './applying/receiving.js';
import { ownerCheck, type Sample, sampling } from './applying/samples.js';
import { callsOf, type Visitor, visitsOf } from './applying/visits.js';
import type { KeyedHandlerOptions } from './options.js';
import { Part } from './part.js';
import { type Payload, payloadOf } from './payloads.js';
import { blocksOf, loaderOf } from './saving.js';
import { manySenderOf, type SendMany } from './sending/columns.js';
import { Interleaving } from './sending/interleaving.js';
import { ReadCache } from './sending/read-cache.js';
import { requestsOf } from './sending/requests.js';
import { type Outlet, outletOf, type SendSlice, sliceSenderOf } from './sending/senders.js';
import { imagesOf } from './sharing/image.js';
import type { SharedTable } from './sharing/shared-table.js';
import { viewsOn } from './sharing/view.js';
import { checkedKey, kindOfInserts, type TableOptions } from './table-options.js';

/** The options of the procedures that only read, and so go on in a freeze. */
export const READING = { category: 'get', ordered: true };

/**
 * The ports and procedures that lead to each rank's part, behind `HashTable`, `HashSet` and `Multimap`. All of them are ordered,
 * so one rank's operations on a key stay in order whichever they use.
 */
export class Table<K, V> {
  readonly object: DistributedObject;
  readonly snapshot: Snapshot;
  readonly insert: (key: K, value: V) => void;
  readonly insertSlice: SendSlice<V>;
  readonly delete: (key: K) => void;
  readonly manyInserts: () => SendMany;
  readonly manyDeletes: () => SendMany;
  /** Adds an entry unless the key has one, and resolves to whether it did. */
  readonly claim: (key: K, value: Sendable<V>) => Promise<boolean>;
  readonly cache: ReadCache<K, V> | undefined;
  readonly part: Part<K, V>;
  private readonly kind: string;
  /** The kind with the names of its codecs, which a checkpoint records. */
  private readonly fullKind: string;
  /** The user's `owner`. It is given only keys that fit, and must give a rank. */
  private readonly placed: ((key: K) => number) | undefined;
  private readonly checkOwner: Sample<K> | undefined;
  private readonly interleaving: Interleaving;
  private readonly acknowledgements: Procedure<void, void>;
  private readonly gets: Procedure<void, V | undefined>;
  private readonly tests: Procedure<void, boolean>;
  private readonly requests: () => (keys: K[]) => Promise<(V | undefined)[]>;
  private readonly loads: () => Outlet<K, V>;
  private openView: ReturnType<typeof viewsOn<K, V>> | undefined;

  /**
   * @param given The user's options, which may be only those that are `known`.
   * @param kindOf Gives the table's kind from the name of its keys' codec.
   */
  constructor(
    parent: Scope,
    options: TableOptions<K, V>,
    given: ObjectOptions,
    known: string[],
    kindOf: (key: string) => string,
  ) {
    const { rank } = parent;
    const { value, onDuplicate, owner, cache, expected = 0 } = options;
    const key = checkedKey(options);
    const kind = (this.fullKind = kindOf(key.name));
    const object = (this.object = new DistributedObject(parent, kind, given, known));
    this.kind = kind.slice(0, kind.indexOf('('));
    const snapshot = (this.snapshot = options.snapshot ?? new Snapshot(object));
    const part = (this.part = new Part(rank, this.kind, key, value, options.onNew, expected / rank.size));
    const { keys, payload, hasher, onNew } = part;
    // Floats that the codec makes equal are one key, and must have one owner.
    const asStored =
      owner && hasScalar(key, 'f32', 'f64') ? copier(key) : (one: K): K => (hasher.check(keys, one), one);
    this.placed = owner && ((one) => checkRank(owner(asStored(one)), rank.size));
    this.interleaving = new Interleaving(owner !== undefined);
    this.checkOwner = owner && ownerCheck(object, owner);

    const inserts = this.outlet(kindOfInserts(options), payload, { category: 'insert' }, !onNew, (port) => {
      const insert = insertsOf(part, onDuplicate, onNew && warnOfPromises(object, 'onNew'), port);
      return new Logging(rank, part, insert, port).apply;
    });
    const deletes = this.outlet('deletes', payloadOf(codec.none), { category: 'delete' }, true, () =>
      deletesOf(part),
    );
    // Entries come back by a port of their own, which does not call `onNew`: what that did is in the checkpoint too.
    this.loads = lazily(() =>
      this.outlet('loads', payload, { category: 'load' }, true, (port) => {
        const insert = insertsOf(part, undefined, undefined, port);
        return (store, { bytes }) => (
          part.logged?.settle(),
          insert(store, store.inbox, 0, bytes, ANYWHERE, true)
        );
      }),
    );
    this.insert = inserts.send;
    this.insertSlice = sliceSenderOf(inserts);
    this.delete = deletes.send;
    this.manyInserts = lazily(() => manySenderOf(inserts));
    this.manyDeletes = lazily(() => manySenderOf(deletes));

    const acknowledging = { category: 'acknowledge' };
    const settle = (): void => part.logged?.settle();
    this.acknowledgements = object.procedure(codec.none, codec.none, settle, {
      ...acknowledging,
      snapshot,
      ordered: true,
    });
    this.gets = lookupOf(object, part, codec.optional(value), part.values.peek, undefined, READING);
    this.tests = lookupOf(object, part, codec.bool, () => true, false, READING);
    const lookups = lazily(() => lookupsOf(part));
    const batches = object.procedure(
      lookupBatch(),
      lookupBatch(),
      (request: LookupBatch) => lookups()(request),
      READING,
    );
    this.requests = lazily(() => requestsOf(rank, part, this.placed, batches));
    const claim: Visitor<K, V, V, boolean> = (entry, first) => !entry.exists && ((entry.value = first), true);
    this.claim = this.procedure(value, codec.bool, claim, acknowledging);
    this.cache = cache ? new ReadCache(part, snapshot, cache) : undefined;

    object.onDispose(() => part.free());
  }

  /** The part, for an operation that never communicates. */
  get live(): Part<K, V> {
    if (this.object.disposed) throw new Error(`A ${this.kind} was used after it was disposed of`);
    return this.part;
  }

  /** The part, once it has applied all the inserts that have come. */
  get local(): Part<K, V> {
    this.live.logged?.settle();
    return this.part;
  }

  owner(key: K): number {
    return this.placed ? this.placed(key) : this.pack(key);
  }

  /** Gives a key's owner, and leaves the key packed in the hasher. */
  pack(key: K): number {
    const placed = this.placed?.(key);
    const hashed = this.part.pack(key);
    return placed ?? hashed;
  }

  /** Like `pack`, for `getLocal`, which takes only this rank's keys. */
  packOwn(key: K): void {
    const owner = this.pack(key);
    const { id } = this.object.rank;
    if (owner !== id)
      throw new RangeError(`getLocal was called on rank ${id} for a key of rank ${owner}: use get`);
  }

  /** Resolves when the key's owner has applied all that this rank has sent it. */
  acknowledge(key: K): Promise<void> {
    return this.acknowledgements.call(this.owner(key), undefined);
  }

  get(key: K): Promise<V | undefined> {
    const { cache, gets } = this;
    if (!cache?.isOpen) return this.ask(gets, key);
    return cache.getMany([key], async () => [await this.ask(gets, key)]).then(([value]) => value);
  }

  has(key: K): Promise<boolean> {
    const { cache, tests } = this;
    return cache?.isOpen ? cache.has(key, () => this.ask(tests, key)) : this.ask(tests, key);
  }

  async getMany(given: Iterable<K> | TextColumn): Promise<(V | undefined)[]> {
    const keys = isTextColumn(given)
      ? Array.from({ length: given.length }, (_, i) => given.at(i) as K)
      : given;
    const list = Array.isArray(keys) || ArrayBuffer.isView(keys) ? (keys as K[]) : [...keys];
    const fetch = this.requests();
    return await (this.cache?.isOpen ? this.cache.getMany([...list], fetch) : fetch(list));
  }

  handler<Argument>(
    argument: Codec<Argument>,
    fn: Visitor<K, V, Argument, unknown>,
    options: KeyedHandlerOptions,
  ): (key: K, argument: Sendable<Argument>) => void {
    const payload = payloadOf(argument);
    const make = (port: Port): Apply => visitsOf(this.object, this.part, payload, fn, port);
    const { send } = this.outlet(`handler(${argument.name})`, payload, options, false, make, fn);
    return send as (key: K, argument: Sendable<Argument>) => void;
  }

  procedure<Argument, Result>(
    argument: Codec<Argument>,
    result: Codec<Result>,
    fn: Visitor<K, V, Argument, Sendable<Result>>,
    options: KeyedHandlerOptions,
  ): (key: K, argument: Sendable<Argument>) => Promise<Result> {
    const serve = callsOf(this.object, this.part, fn);
    const procedure = this.object.procedure(
      codec.tuple(this.part.key, argument),
      result,
      ([key, value], from) => serve(key, value, from),
      { ...options, snapshot: this.snapshot, ordered: true },
    );
    return async (key, value) => {
      const request = [key, value] as [K, Argument];
      return await procedure.call(this.owner(key), request);
    };
  }

  /** Collective. Runs `collective` when all earlier changes have been applied, as they have in a freeze. */
  whenSettled<T>(name: string, collective: () => Promise<T>): Promise<T> {
    const run = async (): Promise<T> => {
      this.live.checkNotVisited(name);
      if (!this.snapshot.frozen) await this.snapshot.sync();
      return await collective();
    };
    return this.object.rank.mustAwait(`${name} of ${this.kind}`, run());
  }

  share<Result>(read: (all: SharedTable<K, V>) => Result): Promise<Awaited<Result>> {
    const { object, snapshot, part } = this;
    const open = async (group: Group): Promise<Opened<SharedTable<K, V>>> => {
      const close = part.pin();
      const images = await imagesOf(part, group, object.runtime);
      const [all, leave] = (this.openView ??= viewsOn(part, images.length, this.placed))(images);
      return { all, leave, close };
    };
    return share(object, snapshot, open, read);
  }

  checkpointPart(): CheckpointPart {
    const { live, snapshot } = this;
    const beginLoad = (): ((block: Uint8Array) => Promise<void>) => {
      const { send } = this.loads();
      this.checkLoadable(this.local.size);
      return loaderOf(this.object.rank, live, send);
    };
    return { kind: this.fullKind, snapshot, save: () => blocksOf(this.local), beginLoad };
  }

  checkLoadable(size: number): void {
    if (size > 0 || this.snapshot.frozen)
      throw new Error(`A ${this.kind} must be empty, and not frozen, to be loaded`);
  }

  /** Calls a key's owner. It is no async function, since that would slow every lookup. */
  private ask<T>(procedure: Procedure<void, T>, key: K): Promise<T> {
    try {
      return procedure.call(this.pack(key), undefined);
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- passed on as it was thrown
      return Promise.reject(error);
    }
  }

  /**
   * Makes a port whose records change entries, and the outlet that sends to it.
   * @param commutes Applying its records calls nothing that could look at another object.
   * @param purpose Tells the port's code apart from that of the table's other ports.
   */
  outlet<T>(
    kind: string,
    payload: Payload<T>,
    options: KeyedHandlerOptions,
    commutes: boolean,
    makeApply: (port: Port) => Apply,
    purpose: unknown = kind,
  ): Outlet<K, T> {
    const { object, part, snapshot, placed: owner, interleaving } = this;
    const { key, keys } = part;
    let receive = receiverOf(part, payload.width, () => port, makeApply);
    for (const sample of [object.keySampler(), this.checkOwner])
      if (sample) receive = sampling(keys, sample, receive);
    const port: Port = object.port(kind, receive, { ...options, snapshot, ordered: true });
    port.endpoint.isBulk = commutes;
    const variant = [...part.variant, owner !== undefined, payload.codec.name, purpose];
    return outletOf(object.rank, port, commutes, { key, keys, payload, owner, variant, interleaving });
  }
}
