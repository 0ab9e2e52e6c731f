import type { Codec, Rank, Reader } from '../../lib/index.js';
import { KERNEL_TYPES, scalarsOf, VARIES, subjectOf } from '../../lib/internal.js';
import { RecordWidths } from '../batches/router.js';
import { memoise } from '../memoise.js';
import { fixedKeys, scramble } from './keys/fixed.js';
import type { Keys } from './keys/keys.js';
import { varyingKeys } from './keys/varying.js';
import { keyEnd, type Payload, payloadOf } from './payloads.js';
import { Hasher } from './sending/hasher.js';
import { Version, type ShardView, viewsOf } from './storage/version.js';
import { type SlotLayout, limitOf, USUAL_KEY_BYTES } from './storage/sizing.js';
import { Store } from './storage/store.js';
import { fixedValues, type Values } from './storage/values.js';
import { varyingValues } from './storage/varying-values.js';

/** A larger store could not double inside one heap. */
const MAX_STORE_BYTES = 7 * 2 ** 27;
/** The fraction of such a store's slots that `expected` may ask for. It is below a full shard's, since chance fills some before others. */
const PLANNED_LOAD = 0.6;

/** The inserts that have been logged, as a reader needs them. */
export interface Logged {
  /** Applies the inserts that a read must see, or only the log that has this hash. */
  settle(hash?: number): void;
  /** Applies all logs, even with `onNew`. */
  finish(): void;
}

const partsMade = memoise<Rank, { count: number }>(() => ({ count: 0 }));

/** One rank's part of a table, with the code that has been made for its codecs. */
export class Part<K, V> {
  readonly keys: Keys<K>;
  readonly payload: Payload<V>;
  readonly layout: SlotLayout;
  readonly values: Values<V>;
  readonly hasher: Hasher;
  /** The format of a record that has only a key. */
  readonly keyFormat: RecordWidths;
  /** What `specialise` should tell tables apart by. */
  readonly variant: unknown[];
  /** A hash's lowest bits choose among the stores. All but the very largest parts have one. */
  stores: Store[];
  /** The inserts that are logged, while there are any. */
  logged: Logged | undefined = undefined;
  readonly counts = { inserts: 0, duplicates: 0, deletes: 0, lookups: 0 };
  /** Counts that only the profiler reads. */
  readonly work = { visits: 0, unpacked: 0, unpackedBytes: 0, announced: 0, misses: 0 };
  /** A function of the user's has an entry in hand, so no other may be changed. */
  isVisited = false;
  /** Inserts are being applied, so `onDuplicate` may be running, and what it reads must not apply more. */
  isInserting = false;
  /** How many calls of `share` let other ranks read the slots, which must not change meanwhile. */
  pins = 0;
  private open: { version: Version<V>; freeze?: () => void } | undefined = undefined;

  /**
   * @param kind The class that the program has made, for the profiler.
   * @param onNew Told of each key that is added.
   * @param expected How many entries to make room for.
   */
  constructor(
    rank: Rank,
    kind: string,
    readonly key: Codec<K>,
    readonly value: Codec<V>,
    readonly onNew: ((key: K, value: V) => unknown) | undefined,
    private readonly expected: number,
  ) {
    const { width: keyWidth } = (this.keys = key.fixed ? fixedKeys(key) : varyingKeys(key));
    const { width: valueWidth } = (this.payload = payloadOf(value));
    const [valueAt, inSlot] = [keyWidth, valueWidth].map((width) => (width === VARIES ? 8 : width));
    const fields = scalarsOf(value)?.map(({ offset, type }) => 16 * offset + KERNEL_TYPES[type]) ?? [];
    this.layout = { keyWidth, valueWidth, valueAt, slotWidth: valueAt + inSlot, fields };
    this.variant = [key.name, value.name, onNew, subjectOf(kind, `${key.name} to ${value.name}`)];
    this.keyFormat = new RecordWidths(keyWidth, 0);
    this.hasher = Hasher.of(rank);
    // The seed differs for each of a rank's tables, and is the same in every run.
    const seed = scramble(++partsMade(rank).count);
    this.stores = [new Store(rank.runtime.heaps, this.layout, () => this.beginWriting(), seed)];
    this.values = value.fixed
      ? fixedValues(value.name, value.fixed, valueWidth)
      : varyingValues(value, this.payload, this);
    this.reset(this.stores[0], 0, 0);
  }

  /** The number of entries, without the inserts that are logged. */
  get size(): number {
    return this.stores.reduce((size, store) => size + store.size, 0);
  }

  get bytes(): number {
    return this.stores.reduce((bytes, { space }) => bytes + space.bytes, 0);
  }

  get filledBytes(): number {
    return this.stores.reduce((bytes, store) => bytes + store.filledBytes, 0);
  }

  storeOf(hash: number): Store {
    return this.stores[hash & (this.stores.length - 1)];
  }

  keyAt({ reader, words, start, lowBit }: ShardView, slot: number): K {
    if (this.keys.width === VARIES) return this.keys.unpack(reader, start + words[(slot >> 2) + 1], 0);
    return this.keys.unpack(reader, slot + 4, (words[slot >> 2] ^ 1) | lowBit);
  }

  /** Packs a key in the hasher, and gives the rank that its hash chooses. */
  pack(key: K): number {
    return this.hasher.pack(this.keys, this.keyFormat, key);
  }

  /** Looks up the packed key at a place of some memory. Gives what `found` makes of its value's place, or `undefined`. */
  lookUp<T>(source: Reader, at: number, found: (view: DataView, at: number) => T): T | undefined {
    const hash = source.view.getInt32(at, true);
    const end = keyEnd(source.view, at, this.keys.width);
    const store = this.storeOf(hash);
    this.counts.lookups++;
    this.accessed(1);
    if (end - at > store.wanted.bytes) return undefined;
    store.space.copyIn(source, at, end, store.wanted.at);
    this.logged?.settle(hash);
    const slot = store.kernels.find(store.header.at, store.wanted.at);
    return slot === 0 ? undefined : found(store.space.view, slot + this.layout.valueAt);
  }

  eachValue(each: (view: DataView, at: number) => void): void {
    const { slotWidth, valueAt } = this.layout;
    for (const { reader, words, start, end } of viewsOf(this.stores))
      for (let slot = start; slot < end; slot += slotWidth)
        if (words[slot >> 2] !== 0) each(reader.view, slot + valueAt);
  }

  /** Gives the entries as they are now. The caller must lower `readers` when it is done. */
  read(): Version<V> {
    if (this.open === undefined) {
      const { peek = this.values.peek, freeze } =
        this.values.varying?.version(() => version.readers > 0) ?? {};
      const version: Version<V> = new Version(viewsOf(this.stores), peek);
      this.open = { version, freeze };
    }
    this.open.version.readers++;
    return this.open.version;
  }

  /** Keeps the stores' memory for other ranks to read, until the result is called. */
  pin(): () => void {
    const unpins = this.stores.map(({ space }) => space.pin());
    this.pins++;
    return () => {
      this.pins--;
      for (const unpin of unpins) unpin();
    };
  }

  /** Call before anything changes a store. */
  beginWriting(): void {
    const { open } = this;
    if (open === undefined) return;
    this.open = undefined;
    if (open.version.readers === 0) return;
    open.version.copyOut();
    open.freeze?.();
  }

  /** Call between batches. A large store is left whole until it may soon grow, so that the growth takes the memory which halving frees. */
  halveIfLarge({ space, shards, size }: Store): void {
    if (space.bytes <= MAX_STORE_BYTES) return;
    const mayGrowSoon =
      size > 0.65 * limitOf(shards[0].slots) * shards.length || space.bytes > 1.75 * MAX_STORE_BYTES;
    if (!mayGrowSoon || this.stores.some((store) => store.shards.length < 2)) return;
    this.logged?.finish();
    this.stores = [...this.stores, ...this.stores.map((store) => store.halve())];
  }

  /** Keeps room for half as many entries as there were, since a table is often refilled, and one that is too large is slow. */
  clear(): void {
    if (this.isInserting)
      throw new Error("clearLocal cannot be called from inside the table's own onDuplicate");
    this.beginWriting();
    this.values.varying?.clear();
    for (const store of this.stores) this.reset(store, store.size / 2, store.contents.keyBytes / 2);
  }

  free(): void {
    // The loop that has called the user's function still writes to the stores.
    if (this.isVisited || this.isInserting) return void Promise.resolve().then(() => this.release());
    this.release();
  }

  /** Counts cache misses for the cost model. Their rate goes from 0 for slots that fit in a core's cache to 1 for those that no cache helps. */
  accessed(count: number): void {
    this.work.misses += count * Math.min(1, Math.max(0, (13 - Math.clz32(this.stores[0].space.bytes)) / 6));
  }

  /** Runs code that gives entries to a function of the user's. */
  visiting<Result>(run: () => Result): Result {
    this.isVisited = true;
    try {
      return run();
    } finally {
      this.isVisited = false;
    }
  }

  checkNotVisited(operation: string): void {
    if (this.isVisited)
      throw new Error(
        `${operation} cannot be called from inside the table's own handler, procedure, onNew or updateLocal`,
      );
  }

  private release(): void {
    this.logged?.finish();
    this.beginWriting();
    this.values.varying?.clear();
    for (const { space } of this.stores) space.free();
  }

  private reset(store: Store, entries: number, keyBytes: number): void {
    const usual = this.keys.width === VARIES ? USUAL_KEY_BYTES : 0;
    // Past what one store holds, a part grows as it would have without the option.
    const most = (MAX_STORE_BYTES / (this.layout.slotWidth + usual)) * PLANNED_LOAD;
    const expected = Math.min(most, this.expected / this.stores.length);
    store.reset(
      entries >= expected ? { entries, keyBytes } : { entries: expected, keyBytes: usual * expected },
    );
  }
}
