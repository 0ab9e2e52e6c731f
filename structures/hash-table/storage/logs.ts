import {
  ANYWHERE,
  IN_CACHE,
  IN_SHARD,
  LOG_BYTES,
  TAIL_END,
  TAIL_LIMIT,
  LOG_MASK,
  LOGS,
  type Region,
} from '../../../lib/internal.js';
import type { Store } from './store.js';

/** More would have more ends than the processor keeps pages for. */
const MAX_LOGS = 1024;
/** The shards have this many times the bytes of their logs. */
const RATIO = 2;
const LINE_BYTES = 64;

/**
 * Applies the inserts between two places of a region, and gives the place that it has come to.
 * @param mayYield It stops early if the rank has more urgent work.
 */
export type Insert = (
  store: Store,
  region: Region,
  start: number,
  end: number,
  locality: number,
  mayYield: boolean,
) => number;

const countFor = ({ shards }: Store): number => Math.min(MAX_LOGS, shards.length);

/** Inserts that have come for a store and have yet to be applied, in one log for each shard or each few. */
export class Logs {
  private readonly count: number;
  private readonly capacity: number;
  private readonly region: Region;
  /** For each log, how many of its bytes have been applied. */
  private readonly applied: Int32Array;
  /** The log that `applyNext` looks at first. */
  private turn = 0;

  constructor(
    private readonly store: Store,
    private readonly insert: Insert,
    maxBytes: number,
  ) {
    const count = (this.count = countFor(store));
    // An odd number of cache lines keeps the logs' ends out of each other's cache sets.
    this.capacity = LINE_BYTES * ((Math.min(maxBytes, store.space.bytes / RATIO) / count / LINE_BYTES) | 1);
    this.region = store.space.allocate(this.startOf(count));
    this.applied = new Int32Array(count);
    for (let log = 0; log < count; log++) {
      this.set(log, TAIL_END, this.startOf(log));
      this.set(log, TAIL_LIMIT, this.startOf(log + 1));
    }
  }

  /** The shards have been split since, so a log no longer has only one. */
  get isOutgrown(): boolean {
    return this.count < countFor(this.store);
  }

  /** Takes up to `bytes` of the store's inbox, and applies the logs that they fill. Gives how many it has taken. */
  append(bytes: number): number {
    const { store, region } = this;
    for (let at = 0; ;) {
      const { header, inbox, kernels, space } = store;
      space.words[(header.at + LOGS) >> 2] = region.at;
      space.words[(header.at + LOG_MASK) >> 2] = this.count - 1;
      const record = kernels.log(header.at, inbox.at + at, inbox.at + bytes);
      at = record - inbox.at;
      if (at === bytes) return at;
      const log = this.logOf(space.words[record >> 2]);
      // A record that an empty log has no room for is applied at once.
      if (this.isEmpty(log))
        at = this.insert(store, inbox, at, at + store.recordBytes(record), ANYWHERE, false);
      else if (!this.apply(log, true)) return at;
    }
  }

  /** Applies the log that a hash belongs to. */
  applyFor(hash: number): void {
    if (!this.isEmpty(this.logOf(hash))) this.apply(this.logOf(hash), false);
  }

  /** Applies one log, or some of it. Gives false if all were empty. */
  applyNext(mayYield: boolean): boolean {
    for (let left = this.count; left > 0; left--, this.turn = (this.turn + 1) & (this.count - 1)) {
      if (this.isEmpty(this.turn)) continue;
      if (this.apply(this.turn, mayYield)) this.turn = (this.turn + 1) & (this.count - 1);
      return true;
    }
    return false;
  }

  release(): void {
    this.store.space.release(this.region);
  }

  /** Gives whether it has come to the end. */
  private apply(log: number, mayYield: boolean): boolean {
    const { store, region, count, applied } = this;
    const { shards, kernels, layout } = store;
    const start = this.startOf(log);
    const end = this.endOf(log);
    const first = start + applied[log];
    // Reading a shard from end to end is several times faster for each line than waiting for the lines one by one.
    const ways = shards.length / count;
    const isDense =
      (ways === 1 || ways === 2) &&
      (4 * LINE_BYTES * (end - first)) / layout.slotWidth > ways * shards[log].bytes;
    for (let i = log; isDense && i < shards.length; i += count)
      kernels.prefetchRange(shards[i].at, shards[i].at + shards[i].bytes);
    const reached = this.insert(
      store,
      region,
      first,
      end,
      !isDense ? ANYWHERE : ways === 1 ? IN_SHARD : IN_CACHE,
      mayYield,
    );
    applied[log] = reached < end ? reached - start : 0;
    if (reached === end) this.set(log, TAIL_END, start);
    return reached === end;
  }

  private logOf(hash: number): number {
    return (hash >>> this.store.bits) & (this.count - 1);
  }

  private isEmpty(log: number): boolean {
    return this.endOf(log) === this.startOf(log);
  }

  private startOf(log: number): number {
    return LOG_BYTES * this.count + this.capacity * log;
  }

  private endOf(log: number): number {
    return this.store.space.words[(this.region.at + LOG_BYTES * log + TAIL_END) >> 2];
  }

  private set(log: number, place: number, value: number): void {
    this.store.space.words[(this.region.at + LOG_BYTES * log + place) >> 2] = value;
  }
}
