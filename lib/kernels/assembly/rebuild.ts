// Moving a shard's entries to new shards. The one operation grows it, splits it, and leaves the keys behind that have been deleted.
import { BLOCK, ROOM, SLOTS, SLOTS_END, VARIES } from '../layout';
import { copyWords, paddedLengthOf } from './records';
import { appendKey, homeOf, keyOf, slotAfter } from './slots';
import { KEY_WIDTH, slotWidth } from './widths';

/** Writes the addresses of the slots that have entries at `list`, and gives their number. */
function occupied(start: u32, end: u32, list: u32): u32 {
  let at = list;
  // Whether a slot is empty cannot be predicted, so no branch depends on it.
  for (let slot = start; slot < end; slot += slotWidth()) {
    store<u32>(at, slot);
    at += (load<u32>(slot) & 1) << 2;
  }
  return (at - list) >>> 2;
}

export function census(shard: u32, bit: u32, counts: u32): void {
  const slots = load<u32>(shard, SLOTS);
  let entries: u32 = 0;
  let keyBytes: u32 = 0;
  for (let slot = slots, end = slots + load<u32>(shard, SLOTS_END); slot < end; slot += slotWidth()) {
    const isCounted = <u32>((load<u32>(slot) & bit) !== 0);
    entries += isCounted;
    if (KEY_WIDTH === VARIES) keyBytes += isCounted * (4 + paddedLengthOf(load<u32>(keyOf(shard, slot))));
  }
  store<u32>(counts, entries);
  store<u32>(counts, keyBytes, 4);
}

export function rebuild(from: u32, low: u32, high: u32, bit: u32, list: u32): void {
  const end = load<u32>(from, SLOTS) + load<u32>(from, SLOTS_END);
  for (let start = load<u32>(from, SLOTS); start < end;) {
    const stop = start + min<u32>(end - start, BLOCK * slotWidth());
    for (let at = list, listEnd = list + 4 * occupied(start, stop, list); at < listEnd; at += 4) {
      const entry = load<u32>(at);
      const hash = load<u32>(entry);
      const shard = low + (high - low) * <u32>((hash & bit) !== 0);
      let slot = homeOf(shard, hash);
      while (load<u32>(slot) !== 0) slot = slotAfter(shard, slot);
      copyWords(slot, entry, slotWidth());
      if (KEY_WIDTH === VARIES) appendKey(shard, slot, keyOf(from, entry));
      store<u32>(shard, load<u32>(shard, ROOM) - 1, ROOM);
    }
    start = stop;
  }
}

export function clear(start: u32, bytes: u32): void {
  memory.fill(start, 0, bytes);
}
