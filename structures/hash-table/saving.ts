// A table in a checkpoint: each key and its value as their codecs write them, so the format does not depend on the hash or the slots.
import { type Rank, type Reader, specialise, Writer } from '../../lib/index.js';
import { BLOCK_BYTES, readerOf, takeBlock } from '../checkpoint-blocks.js';
import { SlotCursor } from './iteration.js';
import type { Part } from './part.js';
import type { Send } from './sending/senders.js';

/** Gives a function that writes the entries which the cursor has listed, until the block is full. */
function savingCode<K, V>(part: Part<K, V>, cursor: SlotCursor<V>, writer: Writer, full: number): () => void {
  const { valueAt } = part.layout;
  const { copyOut } = part.values;
  const [writeKey, writeValue] = [part.key.write, part.value.write];
  return () => {
    const { shard, version, listed } = cursor;
    while (cursor.next < cursor.count && writer.offset < full) {
      const slot = shard.start + listed[cursor.next++];
      writeKey(writer, part.keyAt(shard, slot));
      if (version.isCopy) writeValue(writer, version.peek(shard.reader.view, slot + valueAt));
      else copyOut(shard.reader.view, slot + valueAt, writer);
    }
  };
}

export function* blocksOf<K, V>(part: Part<K, V>): Generator<Uint8Array, void> {
  const writer = new Writer();
  const cursor = new SlotCursor(part.read(), part.layout.slotWidth);
  const writeListed = specialise(savingCode<K, V>, ...part.variant)(part, cursor, writer, BLOCK_BYTES);
  try {
    while (cursor.next < cursor.count || cursor.listMore()) {
      writeListed();
      if (writer.offset >= BLOCK_BYTES) yield takeBlock(writer);
    }
  } finally {
    cursor.close();
  }
  if (writer.offset > 0) yield takeBlock(writer);
}

function loadingCode<K, V>(part: Part<K, V>, send: Send<K, V>): (reader: Reader, end: number) => void {
  const [readKey, readValue] = [part.key.read, part.value.read];
  return (reader, end) => {
    for (let left = 1024; left > 0 && reader.offset < end; left--) send(readKey(reader), readValue(reader));
  };
}

/** Gives a function that sends a block's entries to their owners. */
export function loaderOf<K, V>(
  rank: Rank,
  part: Part<K, V>,
  send: Send<K, V>,
): (block: Uint8Array) => Promise<void> {
  const loadSome = specialise(loadingCode<K, V>, ...part.variant)(part, send);
  return (block) => {
    const { reader, end } = readerOf(block);
    const isDone = (): IteratorResult<void> => ({ done: reader.offset >= end, value: undefined });
    return rank.forEach({ [Symbol.iterator]: () => ({ next: isDone }) }, () => loadSome(reader, end));
  };
}
