import { type Codec, specialise, Writer } from '../../lib/index.js';
import { type SortKey, writeKey } from './sort-keys.js';

/** A record starts with two words, the length of its key and its whole length in bytes. The key and the item follow. */
export const HEADER = 8;
/** Chunks are small enough to be sent while they are still in the cache. */
const CHUNK_BYTES = 2 ** 16;

/** One rank's items as records, a chunk at a time. */
export interface KeyedRecords {
  readonly count: number;
  /** Gives a copy of a record's key. Call it with rising indices, and only before the first `takeChunk`. */
  readonly keyAt: (index: number) => Uint8Array;
  /** The next chunk, which is valid until the one after it is taken. */
  readonly takeChunk: () => Writer;
}

const LOOP_IMPORTS = { writeKey, HEADER };

function recordCode<T>(
  { write }: Codec<T>,
  { writeKey, HEADER }: typeof LOOP_IMPORTS,
): (writer: Writer, item: T, key: SortKey) => void {
  return (writer, item, key) => {
    const at = writer.claim(HEADER);
    writeKey(writer, key);
    writer.view.setInt32(at, writer.offset - at - HEADER, true);
    write(writer, item);
    writer.view.setInt32(at + 4, writer.offset - at, true);
  };
}

/**
 * Gives a function that fills a chunk with the items from `first` on, and gives the index of the next.
 * @param sampled The keys that were made for the sample, last first. They are reused, so that `by` is called once for
 * an item.
 */
function fillingCode<T>(
  items: T[],
  by: (item: T) => SortKey,
  sampled: { index: number; key: SortKey }[],
  add: ReturnType<typeof recordCode<T>>,
  full: number,
): (writer: Writer, first: number) => number {
  return (writer, first) => {
    let i = first;
    for (; i < items.length && writer.offset < full; i++) {
      const isSampled = sampled.length > 0 && sampled[sampled.length - 1].index === i;
      add(writer, items[i], isSampled ? (sampled.pop() as { key: SortKey }).key : by(items[i]));
    }
    return i;
  };
}

/** An array's items are in memory already, so each becomes a record only when its turn comes. */
function ofArray<T>(items: T[], codec: Codec<T>, by: (item: T) => SortKey): KeyedRecords {
  const sampled: { index: number; key: SortKey }[] = [];
  const add = specialise(recordCode<T>, codec.name, by)(codec, LOOP_IMPORTS);
  const fill = specialise(fillingCode<T>, codec.name, by)(items, by, sampled, add, CHUNK_BYTES);
  const writer = new Writer();
  let next = 0;
  return {
    count: items.length,
    keyAt(index) {
      const key = by(items[index]);
      writer.offset = 0;
      writeKey(writer, key);
      sampled.push({ index, key: typeof key === 'object' ? [...key] : key });
      return new Uint8Array(writer.view.buffer, 0, writer.offset).slice();
    },
    takeChunk() {
      if (next === 0) sampled.reverse();
      writer.offset = 0;
      if ((next = fill(writer, next)) === items.length) items.length = 0;
      return writer;
    },
  };
}

/** What an iterable makes becomes a record at once, so that the garbage collector never has to move it. */
function ofIterable<T>(items: Iterable<T>, codec: Codec<T>, by: (item: T) => SortKey): KeyedRecords {
  const add = specialise(recordCode<T>, codec.name, by)(codec, LOOP_IMPORTS);
  const chunks = [new Writer()];
  let count = 0;
  for (const item of items) {
    if (chunks[chunks.length - 1].offset >= CHUNK_BYTES)
      chunks.push(new Writer(new ArrayBuffer(CHUNK_BYTES + 2048)));
    add(chunks[chunks.length - 1], item, by(item));
    count++;
  }
  let [chunk, at, reached] = [0, 0, 0];
  chunks.reverse();
  return {
    count,
    keyAt(index) {
      const present = (): Writer => chunks[chunks.length - 1 - chunk];
      for (; reached < index; reached++)
        if ((at += present().view.getInt32(at + 4, true)) === present().offset) [chunk, at] = [chunk + 1, 0];
      return new Uint8Array(present().view.buffer, at + HEADER, present().view.getInt32(at, true)).slice();
    },
    takeChunk: () => chunks.pop() as Writer,
  };
}

/** The items have been listed or encoded when this returns, so the caller may then change their container. */
export const keyedRecordsOf = <T>(
  items: Iterable<T>,
  codec: Codec<T>,
  by: (item: T) => SortKey,
): KeyedRecords =>
  Array.isArray(items) ? ofArray([...(items as T[])], codec, by) : ofIterable(items, codec, by);
