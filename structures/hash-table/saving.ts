// A table in a checkpoint: each key and its value as their codecs write them, so the format does not depend on the hash or the slots.
import { type Reader, specialise, Writer } from '../../lib/index.js';
import { BLOCK_BYTES, takeBlock } from '../blocks.js';
import type { Part } from './part.js';
import type { Outlet, Routes } from './senders.js';
import type { Shard } from './storage/shard.js';

/** Writes a shard's entries from a slot on, until the block is full. Gives the next slot. */
function savingCode<K, V>(
  part: Part<K, V>,
  writer: Writer,
  full: number,
): (shards: Shard[], shard: Shard, first: number) => number {
  const { stride } = part.store.layout;
  const { copyOut } = part.values;
  const writeKey = part.key.write;
  return (shards, shard, first) => {
    const { words, end } = shard;
    let slot = first;
    for (
      const stop = Math.min(end, first + 1024 * stride);
      slot < stop && writer.offset < full;
      slot += stride
    ) {
      if (words[slot >> 2] === 0) continue;
      writeKey(writer, part.keyAt(shards, shard, slot));
      copyOut(shard, slot, writer);
    }
    return slot;
  };
}

export function* blocksOf<K, V>(part: Part<K, V>): Generator<Uint8Array, void> {
  const writer = new Writer();
  const write = specialise(savingCode<K, V>, ...part.variant)(part, writer, BLOCK_BYTES);
  const edition = part.store.read();
  try {
    for (const shard of edition.shards)
      for (let slot = 0; slot < shard.end;) {
        slot = write(edition.shards, shard, slot);
        if (writer.offset >= BLOCK_BYTES) yield takeBlock(writer);
      }
  } finally {
    edition.readers--;
  }
  if (writer.offset > 0) yield takeBlock(writer);
}

function loadingCode<K, V>(
  part: Part<K, V>,
  { choose }: Routes<K>,
  { emit }: Outlet<V>,
): (reader: Reader, end: number) => void {
  const { pack } = part.keys;
  const [readKey, readValue] = [part.key.read, part.value.read];
  return (reader, end) => {
    for (let left = 1024; left > 0 && reader.offset < end; left--) {
      const key = readKey(reader);
      const value = readValue(reader);
      emit(choose(pack(key), key), value);
    }
  };
}

/** Gives a function that sends some of the entries before `end` to their owners. */
export const loaderOf = <K, V>(
  part: Part<K, V>,
  routes: Routes<K>,
  outlet: Outlet<V>,
): ((reader: Reader, end: number) => void) =>
  specialise(loadingCode<K, V>, ...part.variant)(part, routes, outlet);
