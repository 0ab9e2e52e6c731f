// Moving entries to new slots, and their records to new arenas.
import { recordBytes } from '../keys/keys.js';
import { Arena, type Layout, Shard } from './shard.js';

/** Copies a slot's records from another arena into that of its shard. */
function moveRecords(
  { keyWidth, valueWidth, valueAt }: Layout,
  from: Arena,
  { words, arena }: Shard,
  slot: number,
): void {
  const { writer } = from;
  if (keyWidth === 0) {
    const at = words[(slot >> 2) + 1];
    words[(slot >> 2) + 1] = arena.add(writer, at, at + recordBytes(writer.view.getInt32(at, true)));
  }
  const word = (slot + valueAt) >> 2;
  if (valueWidth < 0 && words[word] >= 0)
    words[word] = arena.add(writer, words[word], words[word] + 4 + writer.view.getInt32(words[word], true));
}

/** The same entries and the same arena, in slots with room for `entries`. */
export function rehashed({ stride }: Layout, shard: Shard, entries: number, scatter: number): Shard {
  const copy = new Shard(stride, entries, scatter, shard.arena);
  const { words, end } = shard;
  for (let word = 0; word < end >> 2; word += stride >> 2) if (words[word] !== 0) copy.adopt(words, word);
  return copy;
}

/** Deals a shard's entries out by the low bits of their hashes. */
export function split(layout: Layout, shard: Shard, ways: number): Shard[] {
  const { stride } = layout;
  const { words, end, scatter, arena } = shard;
  const sizes = new Int32Array(ways);
  for (let word = 0; word < end >> 2; word += stride >> 2)
    if (words[word] !== 0) sizes[words[word] & (ways - 1)]++;
  // They are about to need the room.
  const shards = Array.from(sizes, (size) => new Shard(stride, 1.1 * size, scatter, new Arena()));
  for (let word = 0; word < end >> 2; word += stride >> 2) {
    if (words[word] === 0) continue;
    const target = shards[words[word] & (ways - 1)];
    moveRecords(layout, arena, target, target.adopt(words, word));
  }
  return shards;
}

/** Leaves the arena's garbage behind, if there is enough of it to pay for that. No entry changes its slot. */
export function compact(layout: Layout, shard: Shard): void {
  const { words, end, arena } = shard;
  if (arena.garbage <= Math.max(end, arena.writer.offset / 2)) return;
  shard.arena = new Arena(arena.writer.offset - arena.garbage);
  for (let slot = 0; slot < end; slot += layout.stride)
    if (words[slot >> 2] !== 0) moveRecords(layout, arena, shard, slot);
}
