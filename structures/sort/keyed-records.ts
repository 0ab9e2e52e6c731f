import { type Codec, specialise, Writer } from '../../lib/index.js';
import { type SortKey, writeKey } from './sort-keys.js';

/** A record has the bytes of its key and those of all of it, each a word, and then the key and the item. */
export const HEADER = 8;
/** A chunk is sent while it is still in the cache. */
const CHUNK_BYTES = 2 ** 16;

/** One rank's items as records, a chunk at a time. */
export interface KeyedRecords {
  readonly count: number;
  /** Gives a copy of a record's key. Its indices must rise, and it is not called once a chunk has been taken. */
  readonly keyAt: (index: number) => Uint8Array;
  /** The next chunk, which is valid until the one after it is taken. */
  readonly takeChunk: () => Writer;
}

const SHARED = { writeKey, HEADER };

function recordCode<T>(
  { write }: Codec<T>,
  { writeKey, HEADER }: typeof SHARED,
): (writer: Writer, item: T, key: SortKey) => void {
  return (writer, item, key) => {
    const at = writer.claim(HEADER);
    writeKey(writer, key);
    writer.view.setInt32(at, writer.offset - at - HEADER, true);
    write(writer, item);
    writer.view.setInt32(at + 4, writer.offset - at, true);
  };
}

/** @param sampled The keys that have been made for the sample, the last first. */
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
  const add = specialise(recordCode<T>, codec.name, by)(codec, SHARED);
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
  const add = specialise(recordCode<T>, codec.name, by)(codec, SHARED);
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

/** It has gone through the items when it returns, so the caller may change what has them. */
export const keyedRecordsOf = <T>(
  items: Iterable<T>,
  codec: Codec<T>,
  by: (item: T) => SortKey,
): KeyedRecords =>
  Array.isArray(items) ? ofArray([...(items as T[])], codec, by) : ofIterable(items, codec, by);
