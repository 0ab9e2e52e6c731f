// Finding keys in a store, adding them and removing them.
import {
  ADDED,
  KEY_WIDTH,
  NEXT,
  PAIRS,
  ROOM,
  SLOT_WIDTH,
  SLOTS_END,
  STOP,
  VALUE_WIDTH,
  VARIES,
} from '../layout';
import { copyWords, keyEnd, paddedLengthOf, payloadEnd, recordEnd } from './records';
import { homeOf, keyOf, occupy, probe, shardOf, slotAfter, valueOffset } from './slots';

// The prefetching kernels give what they have loaded, or the compiler would drop the loads. WebAssembly has no instruction that only prefetches.

export function prefetchRange(start: u32, end: u32): u32 {
  let loaded: u32 = 0;
  for (let at = start; at < end; at += 64) loaded |= load<u32>(at);
  return loaded & 1;
}

/** No branch depends on what is loaded, so the processor waits for many slots at once. */
export function prefetch(header: u32, start: u32, end: u32, most: u32, payloadWidth: i32): u32 {
  const keyWidth = load<i32>(header, KEY_WIDTH);
  const slotWidth = load<u32>(header, SLOT_WIDTH);
  let loaded: u32 = 0;
  for (let record = start, left = most; record < end && left > 0; left--) {
    const hash = load<u32>(record);
    const home = homeOf(shardOf(header, hash), hash, slotWidth);
    // A search often runs into the next cache line.
    loaded |= load<u32>(home) | load<u32>(home + min<u32>(60, 2 * slotWidth - 4));
    record = recordEnd(record, keyWidth, payloadWidth);
  }
  if (keyWidth !== VARIES) return loaded & 1;
  for (let record = start, left = most; record < end && left > 0; left--) {
    const hash = load<u32>(record) | 1;
    const shard = shardOf(header, load<u32>(record));
    // Most keys are at their home, or in one of the two slots after it.
    let slot = homeOf(shard, hash, slotWidth);
    for (let i = 0; i < 2; i++) slot += (slotAfter(shard, slot, slotWidth) - slot) * <u32>(load<u32>(slot) !== hash);
    const key = keyOf(shard, slot);
    loaded |= load<u32>(key) | load<u32>(key + min<u32>(60, paddedLengthOf(load<u32>(record, 4))));
    record = recordEnd(record, VARIES, payloadWidth);
  }
  return loaded & 1;
}

function placeAll(header: u32, record: u32, end: u32, most: u32, pairs: u32, stopsAtNew: bool, keyWidth: i32): u32 {
  const valueWidth = load<i32>(header, VALUE_WIDTH);
  const slotWidth = load<u32>(header, SLOT_WIDTH);
  let pair = pairs;
  let left = most;
  store<u32>(header, 0, ADDED);
  store<u32>(header, 0, STOP);
  while (record < end && left > 0) {
    const shard = shardOf(header, load<u32>(record));
    const slot = probe(shard, record, keyWidth, slotWidth);
    const value = slot + valueOffset(keyWidth);
    const incoming = keyEnd(record, keyWidth);
    store<u32>(pair, value);
    store<u32>(pair, incoming, 4);
    if (load<u32>(slot) !== 0) pair += 8;
    else if (occupy(shard, slot, record, keyWidth)) {
      store<u32>(header, load<u32>(header, ADDED) + 1, ADDED);
      if (valueWidth === VARIES) pair += 8;
      else copyWords(value, incoming, valueWidth);
      if (stopsAtNew) {
        store<u32>(header, record, STOP);
        end = 0;
      }
    } else {
      store<i32>(header, -1, STOP);
      break;
    }
    record = payloadEnd(incoming, valueWidth);
    left--;
  }
  store<u32>(header, record, NEXT);
  store<u32>(header, (pair - pairs) >>> 3, PAIRS);
  return most - left;
}

export function place(header: u32, start: u32, end: u32, most: u32, pairs: u32, stopsAtNew: bool): u32 {
  const keyWidth = load<i32>(header, KEY_WIDTH);
  if (keyWidth === 4) return placeAll(header, start, end, most, pairs, stopsAtNew, 4);
  if (keyWidth === 8) return placeAll(header, start, end, most, pairs, stopsAtNew, 8);
  if (keyWidth === VARIES) return placeAll(header, start, end, most, pairs, stopsAtNew, VARIES);
  return placeAll(header, start, end, most, pairs, stopsAtNew, keyWidth);
}

export function find(header: u32, record: u32): u32 {
  const shard = shardOf(header, load<u32>(record));
  const slot = probe(shard, record, load<i32>(header, KEY_WIDTH), load<u32>(header, SLOT_WIDTH));
  return load<u32>(slot) === 0 ? 0 : slot;
}

export function add(header: u32, record: u32): u32 {
  const keyWidth = load<i32>(header, KEY_WIDTH);
  const shard = shardOf(header, load<u32>(record));
  const slot = probe(shard, record, keyWidth, load<u32>(header, SLOT_WIDTH));
  return occupy(shard, slot, record, keyWidth) ? slot : 0;
}

/** How far a slot is past another, going round. */
function distance(shard: u32, from: u32, to: u32): u32 {
  return to >= from ? to - from : to - from + load<u32>(shard, SLOTS_END);
}

/** It moves back the entries that could no longer be found, and so leaves no tombstone. */
export function remove(header: u32, hash: u32, slot: u32): void {
  const shard = shardOf(header, hash);
  const slotWidth = load<u32>(header, SLOT_WIDTH);
  let gap = slot;
  for (let next = slotAfter(shard, gap, slotWidth); load<u32>(next) !== 0; next = slotAfter(shard, next, slotWidth)) {
    if (distance(shard, homeOf(shard, load<u32>(next), slotWidth), next) < distance(shard, gap, next)) continue;
    copyWords(gap, next, slotWidth);
    gap = next;
  }
  for (let i: u32 = 0; i < slotWidth; i += 4) store<u32>(gap + i, 0);
  store<u32>(shard, load<u32>(shard, ROOM) + 1, ROOM);
}
