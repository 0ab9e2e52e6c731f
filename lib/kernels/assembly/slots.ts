// A shard's slots: open addressing with linear probing. A slot's first word is its key's hash with the lowest bit set, or 0 if it is empty.
import {
  DIRECTORY,
  KEYS_END,
  KEYS_LIMIT,
  ROOM,
  MULTIPLIER,
  SHARD_BYTES,
  SHARD_MASK,
  SHIFT,
  SLOTS,
  SLOTS_END,
  STORE_BITS,
  VARIES,
} from '../layout';
import { copyWords, loadTwoWords, paddedLengthOf } from './records';
import { KEY_WIDTH, slotWidth } from './widths';

/** The address of the descriptor of a hash's shard. */
export function shardOf(header: u32, hash: u32): u32 {
  const index = (hash >>> load<u32>(header, STORE_BITS)) & load<u32>(header, SHARD_MASK);
  return load<u32>(header, DIRECTORY) + SHARD_BYTES * index;
}

/** The address of the slot at which the search for a hash starts. */
export function homeOf(shard: u32, hash: u32): u32 {
  const index = ((hash | 1) * load<u32>(shard, MULTIPLIER)) >>> load<u32>(shard, SHIFT);
  return load<u32>(shard, SLOTS) + index * slotWidth();
}

export function slotAfter(shard: u32, slot: u32): u32 {
  const slots = load<u32>(shard, SLOTS);
  return slot + slotWidth() === slots + load<u32>(shard, SLOTS_END) ? slots : slot + slotWidth();
}

/** The address of the header of a slot's key of varying width. */
export function keyOf(shard: u32, slot: u32): u32 {
  return load<u32>(shard, SLOTS) + load<u32>(slot, 4);
}

/** The bits in which the words after the hash differ, for a key of fixed width. V8 unrolls no loop, so the first are spelled out. */
export function differenceOf(slot: u32, record: u32): u32 {
  let bits: u32 = 0;
  if (KEY_WIDTH > 4) bits |= load<u32>(slot, 4) ^ load<u32>(record, 4);
  if (KEY_WIDTH > 8) bits |= load<u32>(slot, 8) ^ load<u32>(record, 8);
  if (KEY_WIDTH > 12)
    for (let i = 12; i < KEY_WIDTH; i += 4) bits |= load<u32>(slot + i) ^ load<u32>(record + i);
  return bits;
}

/** Whether a slot that has a record's hash has its key. */
function hasKey(shard: u32, slot: u32, record: u32): bool {
  if (KEY_WIDTH !== VARIES) return differenceOf(slot, record) === 0;
  const key = keyOf(shard, slot);
  const header = load<u32>(record, 4);
  if (load<u32>(key) !== header) return false;
  for (let i: u32 = 0, end = paddedLengthOf(header); i < end; i += 8)
    if (loadTwoWords(key + 4 + i) !== loadTwoWords(record + 8 + i)) return false;
  return true;
}

/** The slot that has a record's key, or else the empty one where it belongs. */
export function probe(shard: u32, record: u32): u32 {
  const hash = load<u32>(record) | 1;
  let slot = homeOf(shard, hash);
  while (true) {
    const found = load<u32>(slot);
    if (found === hash && hasKey(shard, slot, record)) return slot;
    if (found === 0) return slot;
    slot = slotAfter(shard, slot);
  }
}

/** Appends a key of varying width, from its header on, to a shard's keys, and has a slot point to it. */
export function appendKey(shard: u32, slot: u32, key: u32): void {
  const at = load<u32>(shard, KEYS_END);
  const bytes = 4 + paddedLengthOf(load<u32>(key));
  store<u32>(shard, at + bytes, KEYS_END);
  store<u32>(slot, at, 4);
  copyWords(load<u32>(shard, SLOTS) + at, key, bytes);
}

/** Puts a record's key in the empty slot that `probe` gave, whose value is all zeros. Gives false if the shard is full. */
export function occupy(shard: u32, slot: u32, record: u32): bool {
  const room = load<u32>(shard, ROOM);
  if (room === 0) return false;
  if (KEY_WIDTH === VARIES) {
    const free = load<u32>(shard, KEYS_LIMIT) - load<u32>(shard, KEYS_END);
    if (paddedLengthOf(load<u32>(record, 4)) + 4 > free) return false;
    appendKey(shard, slot, record + 4);
  } else copyWords(slot + 4, record + 4, KEY_WIDTH - 4);
  store<u32>(slot, load<u32>(record) | 1);
  store<u32>(shard, room - 1, ROOM);
  return true;
}
