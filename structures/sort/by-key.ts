// Sorting items by keys. An item travels as bytes after its key, radix passes order those records, and only then is it
// decoded.
import {
  codec,
  type Codec,
  type DistributedObject,
  type Port,
  type Reader,
  type Snapshot,
  specialise,
  type Writer,
} from '../../lib/index.js';
import { Arena } from '../batches/arena.js';
import { HEADER, type KeyedRecords } from './keyed-records.js';
import { RadixSort, type SortSteps } from './radix.js';
import { compareKeys } from './sort-keys.js';
import { findSplitters, type Splitter } from './splitters.js';

/** The words of an entry: eight bytes of a record's key, and then its chunk and its place there. */
const ENTRY = 4;
/** The entries that are processed between two chances to serve messages. */
const STEP = 2048;

/** Some records that follow each other in the arena. */
interface RecordSpan {
  readonly chunk: number;
  readonly start: number;
  readonly count: number;
}

const viewOf = ({ buffer }: Uint8Array): DataView => new DataView(buffer);

const LOOP_IMPORTS = { compareKeys, HEADER };

/** Gives a function that sends the next record, given its index. */
function sendingCode(
  records: KeyedRecords,
  splitters: Splitter<DataView>[],
  port: Port,
  { compareKeys, HEADER }: typeof LOOP_IMPORTS,
): (index: number) => void {
  const next = { chunk: undefined as Writer | undefined, at: 0 };
  return (index) => {
    if (next.chunk === undefined || next.at === next.chunk.offset)
      [next.chunk, next.at] = [records.takeChunk(), 0];
    const { chunk, at } = next;
    const { view } = chunk;
    let to = 0;
    for (let end = splitters.length; to < end;) {
      const middle = (to + end) >> 1;
      const { value, index: tie } = splitters[middle];
      if ((compareKeys(view, at + HEADER, view.getInt32(at, true), value) || index - tie) < 0) end = middle;
      else to = middle + 1;
    }
    const writer = port.begin(to);
    writer.append(chunk, at, (next.at = at + view.getInt32(at + 4, true)));
    port.commitLarge(writer);
  };
}

/** Writes an entry for each record of a span, from `first` on, and gives where those entries end. */
function listEntries(
  { view }: Reader,
  { chunk, start, count }: RecordSpan,
  entries: Int32Array,
  first: number,
): number {
  const end = first + ENTRY * count;
  for (let at = first, record = start; at < end; at += ENTRY, record += view.getInt32(record + 4, true)) {
    entries[at + 2] = chunk;
    entries[at + 3] = record;
  }
  return end;
}

/** Loads into each entry the eight bytes of its key from `depth` on. Gives false if none of the keys is that long. */
function loadKeys(chunks: Reader[], entries: Int32Array, start: number, end: number, depth: number): boolean {
  let hasMore = false;
  for (let at = start; at < end; at += ENTRY) {
    const { view } = chunks[entries[at + 2]];
    const record = entries[at + 3];
    const isLong = view.getInt32(record, true) > depth;
    entries[at + 1] = (isLong ? view.getInt32(record + HEADER + depth) : 0) ^ (1 << 31);
    entries[at] = isLong ? view.getInt32(record + HEADER + depth + 4) : 0;
    hasMore ||= isLong;
  }
  return hasMore;
}

/** Notes the runs of entries with equal bytes that end by `end`, given that one starts at `run`. Gives where the last one starts. */
function findTies(
  entries: Int32Array,
  run: number,
  start: number,
  end: number,
  depth: number,
  ties: number[],
): number {
  for (let at = start; at < end; at += ENTRY) {
    if (entries[at] === entries[run] && entries[at + 1] === entries[run + 1]) continue;
    if (at - run > ENTRY) ties.push(run, at, depth);
    run = at;
  }
  return run;
}

/** Sorts by the keys' first eight bytes, and each run of entries that are equal in those by the next eight. */
function* sortEntries(chunks: Reader[], entries: Int32Array, radix: RadixSort): SortSteps {
  const step = ENTRY * STEP;
  for (const ties = [0, entries.length, 0]; ties.length > 0; yield) {
    const [start, end, depth] = ties.splice(-3);
    let hasMore = false;
    for (let at = start; at < end; at += step) {
      if (at > start) yield;
      if (loadKeys(chunks, entries, at, Math.min(end, at + step), depth)) hasMore = true;
    }
    if (!hasMore) continue;
    yield* radix.sort(radix.at + 4 * start, radix.at + 4 * end);
    let run = start;
    for (let at = start; at < end; at += step) {
      if (at > start) yield;
      run = findTies(entries, run, at, Math.min(end, at + step), depth + 8, ties);
    }
    if (end - run > ENTRY) ties.push(run, end, depth + 8);
  }
}

/** Gives a function that decodes the items of some entries into `stretch`. */
function decodingCode<T>(
  { read }: Codec<T>,
  chunks: Reader[],
  entries: Int32Array,
  stretch: T[],
  HEADER: number,
  ENTRY: number,
): (start: number, end: number) => void {
  const offsets = new Int32Array(256);
  return (start, end) => {
    for (let first = start; first < end; first += offsets.length) {
      const count = Math.min(offsets.length, end - first);
      // The records are scattered in memory. In a loop that does nothing else, the processor overlaps their cache
      // misses.
      for (let i = 0, at = ENTRY * first; i < count; i++, at += ENTRY)
        offsets[i] = entries[at + 3] + HEADER + chunks[entries[at + 2]].view.getInt32(entries[at + 3], true);
      for (let i = 0; i < count; i++) {
        const reader = chunks[entries[ENTRY * (first + i) + 2]];
        reader.offset = offsets[i];
        stretch[first + i] = read(reader);
      }
    }
  };
}

export async function sortByKey<T>(
  object: DistributedObject,
  snapshot: Snapshot,
  records: KeyedRecords,
  item: Codec<T>,
): Promise<T[]> {
  const { rank } = object;
  const arena = new Arena();
  const spans = Array.from({ length: rank.size }, (): RecordSpan[] => []);
  const receive = (reader: Reader, count: number, from: number): void => {
    const first = reader.offset;
    for (let i = 0; i < count; i++) reader.offset += reader.view.getInt32(reader.offset + 4, true);
    const start = arena.add(reader, first, reader.offset);
    spans[from].push({ chunk: arena.chunks.length - 1, start, count });
  };
  const port = object.port('records', receive, { snapshot, category: 'sort' });
  port.endpoint.isBulk = true;

  const sampling = {
    count: records.count,
    isSorted: false,
    valueAt: records.keyAt,
    codec: codec.bytes,
    compare: (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b),
  };
  const splitters = (await findSplitters(object, snapshot, rank.size, sampling)).map(({ value, index }) => ({
    value: viewOf(value),
    index,
  }));
  await rank.forEach(records.count, specialise(sendingCode)(records, splitters, port, LOOP_IMPORTS));
  await snapshot.sync();

  const { chunks } = arena;
  const all = spans.flat();
  const stretch = new Array<T>(all.reduce((total, { count }) => total + count, 0));
  const radix = new RadixSort(object, 8, 8, 4 * ENTRY * stretch.length);
  const entries = new Int32Array(radix.space.heap.buffer, radix.at, ENTRY * stretch.length);
  let listed = 0;
  await rank.forEach(all, (span) => void (listed = listEntries(chunks[span.chunk], span, entries, listed)));
  await rank.forEach(sortEntries(chunks, entries, radix), () => {});
  const decode = specialise(decodingCode<T>, item.name)(item, chunks, entries, stretch, HEADER, ENTRY);
  await rank.forEach(Math.ceil(stretch.length / STEP), (step) =>
    decode(step * STEP, Math.min(stretch.length, (step + 1) * STEP)),
  );
  return stretch;
}
