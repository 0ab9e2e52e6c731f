// Finding keys in a store, adding them and removing them.
import { BLOCK, ROOM, SLOTS_END, VARIES } from '../layout';
import { copyWords, paddedLengthOf, recordBytesOf } from './records';
import { homeOf, keyOf, occupy, probe, shardOf, slotAfter } from './slots';
import { KEY_WIDTH, slotWidth } from './widths';

// The prefetching kernels give what they have loaded, or the compiler would drop the loads. WebAssembly has no instruction that only prefetches.

export function prefetchRange(start: u32, end: u32): u32 {
  let loaded: u32 = 0;
  for (let at = start; at < end; at += 64) loaded |= load<u32>(at);
  return loaded & 1;
}

/** No branch depends on what is loaded, so the processor waits for many slots at once. */
export function prefetch(header: u32, start: u32, end: u32, payloadWidth: i32): u32 {
  let loaded: u32 = 0;
  for (let record = start, left = BLOCK; record < end && left > 0; left--) {
    const hash = load<u32>(record);
    const home = homeOf(shardOf(header, hash), hash);
    // A search often runs into the next cache line.
    loaded |= load<u32>(home) | load<u32>(home + min<u32>(60, slotWidth() * 2 - 4));
    record += recordBytesOf(record, payloadWidth);
  }
  if (KEY_WIDTH !== VARIES) return loaded & 1;
  for (let record = start, left = BLOCK; record < end && left > 0; left--) {
    const hash = load<u32>(record) | 1;
    const shard = shardOf(header, load<u32>(record));
    // Most keys are at their home, or in one of the two slots after it.
    let slot = homeOf(shard, hash);
    for (let i = 0; i < 2; i++) slot += (slotAfter(shard, slot) - slot) * <u32>(load<u32>(slot) !== hash);
    const key = keyOf(shard, slot);
    loaded |= load<u32>(key) | load<u32>(key + min<u32>(60, paddedLengthOf(load<u32>(record, 4))));
    record += recordBytesOf(record, payloadWidth);
  }
  return loaded & 1;
}

export function find(header: u32, record: u32): u32 {
  const shard = shardOf(header, load<u32>(record));
  const slot = probe(shard, record);
  return load<u32>(slot) === 0 ? 0 : slot;
}

export function add(header: u32, record: u32): u32 {
  const shard = shardOf(header, load<u32>(record));
  const slot = probe(shard, record);
  return occupy(shard, slot, record) ? slot : 0;
}

/** How far a slot is past another, going round. */
function distance(shard: u32, from: u32, to: u32): u32 {
  return to >= from ? to - from : to - from + load<u32>(shard, SLOTS_END);
}

/** A removal moves back the entries that could no longer be found, and so leaves no tombstone. */
export function remove(header: u32, hash: u32, slot: u32): void {
  const shard = shardOf(header, hash);
  let gap = slot;
  for (let next = slotAfter(shard, gap); load<u32>(next) !== 0; next = slotAfter(shard, next)) {
    if (distance(shard, homeOf(shard, load<u32>(next)), next) < distance(shard, gap, next)) continue;
    copyWords(gap, next, slotWidth());
    gap = next;
  }
  for (let i: u32 = 0; i < slotWidth(); i += 4) store<u32>(gap + i, 0);
  store<u32>(shard, load<u32>(shard, ROOM) + 1, ROOM);
}
