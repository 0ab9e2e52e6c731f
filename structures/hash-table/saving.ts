// A table in a checkpoint: each key and its value as their codecs write them, so the format does not depend on the hash or the slots.
import { type Rank, type Reader, specialise, Writer } from '../../lib/index.js';
import { BLOCK_BYTES, readerOf, takeBlock } from '../blocks.js';
import type { Part } from './part.js';
import type { Send } from './sending/senders.js';
import type { Edition, ShardView } from './storage/edition.js';

/** Writes a shard's entries from a slot on, until the block is full. Gives the next slot. Both are counted from the shard's start. */
function savingCode<K, V>(
  part: Part<K, V>,
  edition: Edition<V>,
  writer: Writer,
  full: number,
): (shard: ShardView, first: number) => number {
  const { slotWidth, valueAt } = part.layout;
  const { copyOut } = part.values;
  const [writeKey, writeValue] = [part.key.write, part.value.write];
  return (shard, first) => {
    const { reader, words, start, end } = shard;
    let slot = start + first;
    for (
      const stop = Math.min(end, slot + 1024 * slotWidth);
      slot < stop && writer.offset < full;
      slot += slotWidth
    ) {
      if (words[slot >> 2] === 0) continue;
      writeKey(writer, part.keyAt(shard, slot));
      if (edition.isCopy) writeValue(writer, edition.peek(reader.view, slot + valueAt));
      else copyOut(reader.view, slot + valueAt, writer);
    }
    return slot - start;
  };
}

export function* blocksOf<K, V>(part: Part<K, V>): Generator<Uint8Array, void> {
  const writer = new Writer();
  const edition = part.read();
  const write = specialise(savingCode<K, V>, ...part.variant)(part, edition, writer, BLOCK_BYTES);
  try {
    for (const shard of edition.shards)
      for (let slot = 0; slot < shard.end - shard.start;) {
        slot = write(shard, slot);
        if (writer.offset >= BLOCK_BYTES) yield takeBlock(writer);
      }
  } finally {
    edition.readers--;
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
