import type { Codec } from '../../lib/index.js';
import { fixedKeys } from './keys/fixed.js';
import type { Keys } from './keys/keys.js';
import { variableKeys } from './keys/variable.js';
import { type Payload, payloadOf } from './payloads.js';
import { type Search, searchOf } from './storage/search.js';
import type { Shard } from './storage/shard.js';
import { Store } from './storage/store.js';
import { fixedValues, type Values } from './storage/values.js';
import { variableValues } from './storage/variable-values.js';

/** One rank's part of a table, with the code that has been made for its codecs. */
export class Part<K, V> {
  readonly keys: Keys<K>;
  readonly payload: Payload<V>;
  readonly store: Store;
  readonly search: Search;
  readonly values: Values<V>;
  readonly counts = { inserts: 0, duplicates: 0, deletes: 0, lookups: 0 };
  /** What only the profiler needs. */
  readonly work = { visits: 0, unpacked: 0, unpackedBytes: 0, announced: 0, misses: 0 };
  /** A function of the user's has an entry in hand, so no other may be changed. */
  isVisited = false;

  /** @param onNew Told of each key that is added. */
  constructor(
    readonly key: Codec<K>,
    readonly value: Codec<V>,
    readonly onNew: ((key: K, value: V) => unknown) | undefined,
    seed: number,
    splitBytes?: number,
  ) {
    const keys = (this.keys = key.fixed ? fixedKeys(key.name, key.fixed) : variableKeys(key));
    const payload = (this.payload = payloadOf(value));
    const valueAt = keys.width || 8;
    const stride = valueAt + (value.fixed ? payload.width : 4);
    const layout = { keyWidth: keys.width, valueWidth: payload.width, valueAt, stride };
    this.store = new Store(layout, seed, splitBytes);
    this.search = searchOf(this.store);
    this.values = value.fixed
      ? fixedValues(layout, value.name, value.fixed)
      : variableValues(this.store, value, payload);
  }

  /** What `specialise` should tell tables apart by. */
  get variant(): unknown[] {
    return [this.key.name, this.value.name, this.onNew];
  }

  /** @param shards Those among which the shard is. */
  keyAt(shards: Shard[], shard: Shard, slot: number): K {
    const { words } = shard;
    if (this.keys.width === 0) return this.keys.unpack(shard.arena.reader, words[(slot >> 2) + 1], 0);
    return this.keys.unpack(
      shard.slots,
      slot + 4,
      shard === shards[shards.length - 1] ? 0 : words[slot >> 2],
    );
  }

  /** Looks up the key that was packed last. Gives what `found` makes of its value, or `undefined`. */
  lookUp<T>(found: (value: V) => T): T | undefined {
    const { view } = this.keys.packed;
    const shard = this.store.shardOf(view.getInt32(0, true));
    const slot = this.search.find(shard, view, 0);
    this.counts.lookups++;
    this.accessed(1);
    return slot < 0 ? undefined : found(this.values.peek(shard, slot));
  }

  accessed(count: number): void {
    this.work.misses += count * this.store.missRate;
  }

  /** @param sizeBefore That of the store. */
  inserted(count: number, bytes: number, sizeBefore: number): void {
    this.counts.inserts += count;
    this.counts.duplicates += count - (this.store.size - sizeBefore);
    if (this.onNew !== undefined) this.work.announced += this.store.size - sizeBefore;
    this.received(count, bytes, this.payload.width);
  }

  /** @param payloadWidth That of what follows each key, or -1 if it varies. */
  received(count: number, bytes: number, payloadWidth: number): void {
    if (this.keys.width === 0 || payloadWidth < 0 || this.payload.width < 0) {
      this.work.unpacked += count;
      this.work.unpackedBytes += bytes;
    }
    this.accessed(count);
  }

  checkNotVisited(operation: string): void {
    if (this.isVisited)
      throw new Error(
        `${operation} cannot be called from inside the table's own handler, procedure, onNew or updateLocal`,
      );
  }
}
