import { type Codec, type Columns, Reader, type Scope } from '../../lib/index.js';
import { VARIES } from '../../lib/internal.js';
import type { Apply } from '../hash-table/applying/receiving.js';
import { keyOfRecord } from '../hash-table/keys/keys.js';
import type { KeyedOptions } from '../hash-table/options.js';
import type { Payload } from '../hash-table/payloads.js';
import type { Outlet } from '../hash-table/sending/senders.js';
import { Table } from '../hash-table/table.js';
import { columnMakerOf } from './columns.js';
import { costs } from './costs.js';
import { Partitions } from './partitions.js';
import { countOf, entryAfter, keyAt, type GroupedRun, valuesAt } from './runs.js';

const OPTIONS = ['key', 'value', 'owner', 'snapshot'];
/** Columns are made for several groups at once, until those have this many values. */
const BATCH_VALUES = 4096;

/**
 * One rank's part of a `Multimap`. A hash table that stays empty packs the records and sends them to their owners,
 * which keep them in partitions.
 */
export class GroupStore<K, V> {
  readonly table: Table<K, V>;
  readonly adds: Outlet<K, V>;
  private readonly counts = { adds: 0, bytes: 0 };
  private partitions: Partitions;
  private readonly payload: Payload<V>;
  private readonly makeColumns: ReturnType<typeof columnMakerOf>;

  constructor(parent: Scope, options: KeyedOptions<K> & { value: Codec<V> }) {
    this.makeColumns = columnMakerOf(options.value as Codec<unknown>);
    const kindOf = (key: string): string => `Multimap(${key}, ${options.value.name})`;
    this.table = new Table(parent, options, options, OPTIONS, kindOf);
    this.payload = this.table.part.payload;
    this.adds = this.table.outlet('adds', this.payload, { category: 'insert' }, true, () => this.apply);
    this.partitions = new Partitions(this.table.part.stores[0]);
    this.table.object.account(costs, () => this.counts);
    this.table.object.onDispose(() => this.clear());
  }

  get size(): number {
    return this.live.size();
  }

  clear(): void {
    this.partitions.release();
    this.partitions = new Partitions(this.table.part.stores[0]);
  }

  /** Gives the values of the key that the table has just packed. */
  valuesOfPacked(): V[] {
    const { hasher } = this.table.part;
    const found = this.live.find(hasher.space.words.slice(hasher.keyAt >> 2, hasher.keyEnd >> 2));
    return found.flatMap(([words, entry]) => this.valuesOf(new Reader(words.buffer), words, entry));
  }

  /** The keys as they are now, each with its values as columns. */
  groups(): Generator<[K, Columns<V>], void> {
    return this.groupsOf(this.live.runs(() => void this.live));
  }

  /** Like `groups`, with each key's values in an array. */
  *entries(): Generator<[K, V[]], void> {
    for (const { words } of this.live.runs(() => void this.live)) {
      const reader = new Reader(words.buffer);
      for (let entry = 0; entry < words.length; entry = entryAfter(words, entry))
        yield [this.keyOf(reader, entry), this.valuesOf(reader, words, entry)];
    }
  }

  private get live(): Partitions {
    void this.table.live;
    return this.partitions;
  }

  private readonly apply: Apply = (_, { count, bytes }) => {
    this.partitions.add(bytes);
    this.counts.adds += count;
    this.counts.bytes += bytes;
    return bytes;
  };

  private *groupsOf(runs: Iterable<GroupedRun>): Generator<[K, Columns<V>], void> {
    for (const { words } of runs) {
      const reader = new Reader(words.buffer);
      for (let entry = 0; entry < words.length;) {
        let [end, total] = [entry, 0];
        for (; end < words.length && total < BATCH_VALUES; end = entryAfter(words, end))
          total += countOf(words, end);
        const slice = this.makeColumns(reader, this.placesOf(words, entry, total));
        for (let first = 0; entry < end; entry = entryAfter(words, entry))
          yield [this.keyOf(reader, entry), slice(first, (first += countOf(words, entry))) as Columns<V>];
      }
    }
  }

  private keyOf(reader: Reader, entry: number): K {
    return keyOfRecord(this.table.part.keys, reader, 4 * keyAt(entry));
  }

  private valuesOf(reader: Reader, words: Int32Array, entry: number): V[] {
    const { read } = this.payload.codec;
    return Array.from(
      this.placesOf(words, entry, countOf(words, entry)),
      (at) => ((reader.offset = at), read(reader)),
    );
  }

  /** Gives the offsets in bytes of `total` values, from the entry `first` on. */
  private placesOf(words: Int32Array, first: number, total: number): Int32Array {
    const { width } = this.payload;
    const places = new Int32Array(total);
    for (let i = 0, entry = first; i < total; entry = entryAfter(words, entry)) {
      for (let left = countOf(words, entry), at = valuesAt(words, entry); left > 0; left--) {
        // A value of varying width has its length in front.
        places[i++] = 4 * (width === VARIES ? at + 1 : at);
        at += width === VARIES ? (words[at] + 7) >> 2 : width >> 2;
      }
    }
    return places;
  }
}
