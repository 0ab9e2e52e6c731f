import { LOG_BYTES, LOG_MASK, LOGS, type Region, TAIL_END, TAIL_LIMIT } from '../../lib/internal.js';
import type { Store } from '../hash-table/storage/store.js';
import { merge, runOfRecords } from './merging.js';
import { entryAfter, hasKey, type GroupedRun, RunIndex } from './runs.js';

/**
 * The number of partitions. With more, the ends of their logs would lie on more pages than the processor's TLB holds.
 */
const COUNT = 256;
/**
 * The sizes that a log grows through, in bytes. The last is still grouped in a core's own cache. An odd number of cache lines keeps the
 * logs' ends out of each other's cache sets.
 */
const CAPACITIES = [3, 63, 2047].map((lines) => 64 * lines);

/** The values of the keys whose hashes end in the same bits. */
interface HashPartition {
  /** The runs, oldest first. */
  runs: GroupedRun[];
  /** The index of the first run, once a key has been looked up. */
  index?: RunIndex;
  /** How many entries lookups have gone through in the other runs. */
  searched: number;
}

/**
 * One rank's values. A new one is only appended to the log of its partition, and a log is grouped when it is full or is read. So nothing
 * waits for memory, however many keys there are.
 */
export class Partitions {
  private readonly all = Array.from({ length: COUNT }, (): HashPartition => ({ runs: [], searched: 0 }));
  private logs: Region | undefined = undefined;
  /** The logs' place in `CAPACITIES`, and how often a log has filled up since they were opened. */
  private step = 0;
  private fills = 0;

  constructor(private readonly store: Store) {}

  /** Appends the records in the store's inbox to their logs. */
  add(bytes: number): void {
    const { store } = this;
    for (let at = 0; at < bytes;) {
      const logs = this.logs ?? this.openLogs();
      const { header, inbox, kernels, space } = store;
      space.words[(header.at + LOGS) >> 2] = logs.at;
      space.words[(header.at + LOG_MASK) >> 2] = COUNT - 1;
      at = kernels.log(header.at, inbox.at + at, inbox.at + bytes) - inbox.at;
      if (at === bytes) return;
      const index = space.words[(inbox.at + at) >> 2] & (COUNT - 1);
      const end = at + store.recordBytes(inbox.at + at);
      // A record that an empty log has no room for is a run by itself.
      if (!this.groupLog(index)) this.all[index].runs.push(runOfRecords(store, inbox, at, (at = end)));
      if (++this.fills < COUNT / 4 || this.step === CAPACITIES.length - 1) continue;
      this.closeLogs();
      this.step++;
    }
  }

  /** How many keys there are. */
  size(): number {
    this.closeLogs();
    return this.all.reduce((size, partition) => size + (this.mergeAll(partition)?.entries ?? 0), 0);
  }

  /**
   * Gives one run for each partition, of the values that it has now. A partition is merged only when the iteration
   * reaches it.
   * @param check Throws if the store is gone by then.
   */
  runs(check: () => void): Iterable<GroupedRun> {
    this.closeLogs();
    const [lists, { store }] = [this.all.map(({ runs }) => [...runs]), this];
    return (function* () {
      for (const runs of lists) if (runs.length > 0) yield (check(), merge(store, runs.splice(0)));
    })();
  }

  /**
   * Gives the entries that have a packed key, oldest first. It merges the key's partition once scanning the later runs
   * has cost as much as merging will.
   * @param key The words of the packed key, outside the store's memory, which may move.
   */
  find(key: Int32Array): [words: Int32Array, entry: number][] {
    const partition = this.all[key[0] & (COUNT - 1)];
    this.groupLog(key[0] & (COUNT - 1));
    if (partition.runs.length === 0) return [];
    partition.searched += partition.runs.reduce((sum, { entries }, i) => sum + (i > 0 ? entries : 0), 0);
    if (8 * partition.searched > partition.runs[0].words.length) this.mergeAll(partition);
    const [first, ...later] = partition.runs;
    if (partition.index?.run !== first) partition.index = new RunIndex(first);
    const oldest = partition.index.find(key);
    const found: [Int32Array, number][] = oldest < 0 ? [] : [[first.words, oldest]];
    for (const { words } of later)
      for (let entry = 0; entry < words.length; entry = entryAfter(words, entry))
        if (hasKey(words, entry, key, 0)) found.push([words, entry]);
    return found;
  }

  release(): void {
    if (this.logs !== undefined) this.store.space.release(this.logs);
    this.logs = undefined;
  }

  private mergeAll(partition: HashPartition): GroupedRun | undefined {
    if (partition.runs.length > 1)
      Object.assign(partition, { runs: [merge(this.store, partition.runs)], index: undefined, searched: 0 });
    return partition.runs.at(0);
  }

  private startOf(log: number): number {
    return LOG_BYTES * COUNT + CAPACITIES[this.step] * log;
  }

  private openLogs(): Region {
    const { space } = this.store;
    const logs = (this.logs = space.allocate(this.startOf(COUNT)));
    this.fills = 0;
    for (let log = 0; log < COUNT; log++) {
      space.words[(logs.at + LOG_BYTES * log + TAIL_END) >> 2] = this.startOf(log);
      space.words[(logs.at + LOG_BYTES * log + TAIL_LIMIT) >> 2] = this.startOf(log + 1);
    }
    return logs;
  }

  private closeLogs(): void {
    for (let log = 0; log < COUNT; log++) this.groupLog(log);
    this.release();
  }

  /** Turns a log's records into a run, and gives whether there were any. */
  private groupLog(log: number): boolean {
    const { store, logs } = this;
    if (logs === undefined) return false;
    const [start, end] = [this.startOf(log), store.space.words[(logs.at + LOG_BYTES * log + TAIL_END) >> 2]];
    if (start === end) return false;
    this.all[log].runs.push(runOfRecords(store, logs, start, end));
    store.space.words[(logs.at + LOG_BYTES * log + TAIL_END) >> 2] = start;
    return true;
  }
}
