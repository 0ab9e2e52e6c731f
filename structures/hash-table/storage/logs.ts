import { LOG_BYTES, LOG_END, LOG_LIMIT, LOG_MASK, LOGS, type Region } from '../../../lib/internal.js';
import type { Store } from './store.js';

/** More would have more ends than the processor keeps pages for. */
const MAX_LOGS = 1024;
const MAX_BYTES = 2 ** 26;
/** The shards have this many times the bytes of their logs. */
const RATIO = 2;
const LINE_BYTES = 64;

/** Where the slots of some inserts are: anywhere, in the cache, or in one shard that is in the cache. */
export type Locality = 'anywhere' | 'cached' | 'shard';

/** Applies the inserts between two places of a region. */
export type ApplyLog = (store: Store, region: Region, start: number, end: number, locality: Locality) => void;

const countFor = ({ shards }: Store): number => Math.min(MAX_LOGS, shards.length);

/** Inserts that have come for a store and have yet to be applied, in one log for each shard or each few. */
export class Logs {
  private readonly count: number;
  private readonly capacity: number;
  private readonly region: Region;
  /** The log that `applyNext` looks at first. */
  private turn = 0;

  constructor(
    private readonly store: Store,
    private readonly applyLog: ApplyLog,
  ) {
    const count = (this.count = countFor(store));
    // An odd number of cache lines keeps the logs' ends out of each other's cache sets.
    this.capacity = LINE_BYTES * ((Math.min(MAX_BYTES, store.space.bytes / RATIO) / count / LINE_BYTES) | 1);
    this.region = store.space.allocate(this.startOf(count));
    for (let log = 0; log < count; log++) {
      this.set(log, LOG_END, this.startOf(log));
      this.set(log, LOG_LIMIT, this.startOf(log + 1));
    }
  }

  /** The shards have been split since, so a log no longer has only one. */
  get isOutgrown(): boolean {
    return this.count < countFor(this.store);
  }

  /** Takes the first `bytes` of the store's inbox, and applies the logs that they fill. */
  append(bytes: number, recordBytes: (record: number) => number): void {
    const { store, region } = this;
    for (let at = 0; ; ) {
      const { header, inbox, kernels, space } = store;
      space.words[(header.at + LOGS) >> 2] = region.at;
      space.words[(header.at + LOG_MASK) >> 2] = this.count - 1;
      const record = kernels.log(header.at, inbox.at + at, inbox.at + bytes);
      at = record - inbox.at;
      if (at === bytes) return;
      // A record that an empty log has no room for is applied at once.
      if (!this.applyFor(space.words[record >> 2])) this.applyLog(store, inbox, at, (at += recordBytes(record)), 'anywhere');
    }
  }

  /** Applies the log that a hash belongs to. Gives false if that was empty. */
  applyFor(hash: number): boolean {
    return this.apply((hash >>> this.store.bits) & (this.count - 1));
  }

  /** Applies one log. Gives false if all were empty. */
  applyNext(): boolean {
    for (let left = this.count; left > 0; left--) if (this.apply(this.turn++ & (this.count - 1))) return true;
    return false;
  }

  release(): void {
    this.store.space.release(this.region);
  }

  private apply(log: number): boolean {
    const { store, region, count } = this;
    const start = this.startOf(log);
    const end = store.space.words[(region.at + LOG_BYTES * log + LOG_END) >> 2];
    if (end === start) return false;
    this.set(log, LOG_END, start);
    // Reading a shard from end to end is several times faster for each line than waiting for the lines one by one.
    const { shards, kernels, layout } = store;
    const { at, bytes } = shards[log];
    const isDense = shards.length === count && 4 * LINE_BYTES * ((end - start) / layout.slotWidth) > bytes;
    if (isDense) kernels.prefetchRange(at, at + bytes);
    this.applyLog(store, region, start, end, isDense ? 'shard' : 'anywhere');
    return true;
  }

  private startOf(log: number): number {
    return LOG_BYTES * this.count + this.capacity * log;
  }

  private set(log: number, place: number, value: number): void {
    this.store.space.words[(this.region.at + LOG_BYTES * log + place) >> 2] = value;
  }
}
