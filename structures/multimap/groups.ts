import { codec, type Codec, type Columns, Reader, type Scope } from '../../lib/index.js';
import { VARIES } from '../../lib/internal.js';
import type { Apply } from '../hash-table/applying/receiving.js';
import { keyOfRecord } from '../hash-table/keys/keys.js';
import type { KeyedOptions } from '../hash-table/options.js';
import { keyEnd, type Payload, payloadEnd, payloadOf } from '../hash-table/payloads.js';
import type { Outlet } from '../hash-table/sending/senders.js';
import { Table } from '../hash-table/table.js';
import { takerOf } from './columns.js';
import { Partition } from './partition.js';
import { COUNT, entryAfter, KEY, merge, type Run, valuesAt } from './runs.js';

const OPTIONS = ['key', 'value', 'owner', 'snapshot'];
/** More would have more ends than the processor keeps pages for. */
const PARTITIONS = 256;
/** Groups get their columns together until they have so many values. */
const BATCH_VALUES = 4096;

/** What a `Multimap` is a front for. A table that stays empty packs its records and takes them to their owners, which keep them in partitions. */
export class Groups<K, V> {
  readonly table: Table<K, void>;
  readonly adds: Outlet<K, V>;
  private partitions: (Partition | undefined)[] = [];
  private readonly payload: Payload<V>;
  private readonly take: ReturnType<typeof takerOf>;

  constructor(parent: Scope, options: KeyedOptions<K> & { value: Codec<V> }) {
    this.take = takerOf(options.value as Codec<unknown>);
    const kindOf = (key: string): string => `Multimap(${key}, ${options.value.name})`;
    this.table = new Table(parent, { ...options, value: codec.none }, options, OPTIONS, kindOf);
    this.payload = payloadOf(options.value);
    this.adds = this.table.outlet('adds', this.payload, { category: 'insert' }, true, () => this.apply);
    this.table.object.onDispose(() => this.clear());
    this.clear();
  }

  get size(): number {
    return this.live.reduce((size, partition) => size + (partition?.whole().entries ?? 0), 0);
  }

  clear(): void {
    this.partitions = new Array<Partition | undefined>(PARTITIONS).fill(undefined);
  }

  /** The values of the key that has just been packed. */
  valuesOfPacked(): V[] {
    const { space, keyAt } = this.table.part.hasher;
    const found = this.live[space.words[keyAt >> 2] & (PARTITIONS - 1)]?.find(space.words, keyAt >> 2) ?? [];
    this.table.part.counts.lookups++;
    return [...found].flatMap(([words, entry]) => this.valuesOf(new Reader(words.buffer), words, entry));
  }

  /** The keys as they are now, each with its values as columns. */
  groups(): Generator<[K, Columns<V>], void> {
    return this.groupsOf(this.runs());
  }

  /** The same with the values in an array. */
  *entries(): Generator<[K, V[]], void> {
    for (const { words } of this.runs()) {
      const reader = new Reader(words.buffer);
      for (let entry = 0; entry < words.length; entry = entryAfter(words, entry))
        yield [this.keyOf(reader, entry), this.valuesOf(reader, words, entry)];
    }
  }

  private get live(): (Partition | undefined)[] {
    void this.table.live;
    return this.partitions;
  }

  private readonly apply: Apply = ({ space, inbox }, { count, bytes }) => {
    const { partitions, payload } = this;
    const { work, keys } = this.table.part;
    const { view, words } = space;
    for (let at = inbox.at, end = at + bytes; at < end; ) {
      const value = keyEnd(view, at, keys.width);
      const next = payloadEnd(view, value, payload.width);
      (partitions[words[at >> 2] & (PARTITIONS - 1)] ??= new Partition()).add(words, at >> 2, value >> 2, next >> 2);
      at = next;
    }
    work.visits += count;
    return bytes;
  };

  /** A run for each partition as it is now, which is merged only when its turn comes. */
  private runs(): Iterable<Run> {
    const sealed = this.live.map((partition) => partition?.seal() ?? []);
    return (function* () {
      for (const runs of sealed) if (runs.length > 0) yield runs.length === 1 ? runs[0] : merge(runs);
    })();
  }

  private *groupsOf(runs: Iterable<Run>): Generator<[K, Columns<V>], void> {
    for (const { words } of runs) {
      const reader = new Reader(words.buffer);
      for (let entry = 0; entry < words.length; ) {
        let [end, total] = [entry, 0];
        for (; end < words.length && total < BATCH_VALUES; end = entryAfter(words, end)) total += words[end + COUNT];
        const slice = this.take(reader, this.placesOf(words, entry, total));
        for (let first = 0; entry < end; entry = entryAfter(words, entry))
          yield [this.keyOf(reader, entry), slice(first, (first += words[entry + COUNT])) as Columns<V>];
      }
    }
  }

  private keyOf(reader: Reader, entry: number): K {
    return keyOfRecord(this.table.part.keys, reader, 4 * (entry + KEY));
  }

  private valuesOf(reader: Reader, words: Int32Array, entry: number): V[] {
    const { read } = this.payload.codec;
    return Array.from(this.placesOf(words, entry, words[entry + COUNT]), (at) => ((reader.offset = at >>> 0), read(reader)));
  }

  /** Where the codec's bytes start, for so many values from an entry on. */
  private placesOf(words: Int32Array, first: number, total: number): Int32Array {
    const { width } = this.payload;
    const places = new Int32Array(total);
    for (let i = 0, entry = first; i < total; entry = entryAfter(words, entry)) {
      for (let left = words[entry + COUNT], at = valuesAt(words, entry); left > 0; left--) {
        // A value of varying width has its length in front.
        places[i++] = 4 * (width === VARIES ? at + 1 : at);
        at += width === VARIES ? (words[at] + 7) >> 2 : width >> 2;
      }
    }
    return places;
  }
}
