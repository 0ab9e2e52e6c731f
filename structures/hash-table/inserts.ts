import type { Codec, FixedLayout, Receive } from '../../lib/index.js';
import type { Partition } from './partition.js';

export type Merge<V> = (existing: V, incoming: V) => V;

/** Applies a run of inserts, whatever their codecs. Given to `specialise`. */
export function insertCode<K, V>(
  part: Partition<K, V>,
  { read }: Codec<V>,
  merge: Merge<V>,
  check: (value: V) => V,
): Receive {
  return (reader, count) => {
    let slots = part.writable();
    const sizeBefore = slots.size;
    for (let i = 0; i < count; i++) {
      const start = reader.offset;
      part.skipKey(reader);
      const end = reader.offset;
      const incoming = read(reader);
      const slot = slots.find(reader.view, start, end);
      if (slots.isEmpty(slot)) {
        slots.occupy(slot, reader, start, end);
        slots.setValue(slot, incoming);
        if (slots.size === slots.limit) slots = part.grow();
      } else {
        // Values that vary in width are not encoded again, so a forgotten `return` would pass for a missing key.
        const merged = merge(slots.value(slot), incoming);
        slots.setValue(slot, merged === undefined ? check(merged) : merged);
      }
    }
    part.countInserts(count, sizeBefore);
  };
}

/**
 * The same for keys and values of a fixed width, where a message has the layout of a slot. It repeats the search of
 * `Slots.find` so that V8 can fold this table's widths into it.
 */
export function fixedInsertCode<K, V>(
  part: Partition<K, V>,
  layout: FixedLayout<V>,
  merge: Merge<V>,
): Receive {
  const { valueAt, stride, scatter } = part.layout;
  const { load, store } = layout;
  const width = valueAt + layout.width;
  const ahead = Math.min(15, stride / 2 - 1);
  const BLOCK = 128;
  const CACHED_BYTES = 2 ** 19;

  // In a large table nearly every insert misses the cache. Touching a block's slots first, in a loop with no branch
  // that depends on them, lets the processor wait for many at once. A search often runs into the next line too.
  const touch = (source: DataView, start: number, stop: number): void => {
    const { words, shift, end } = part.slots;
    if (end <= CACHED_BYTES) return;
    let touched = 0;
    for (let at = start; at < stop; at += width) {
      const word = (Math.imul(source.getInt32(at, true), scatter) >>> shift) * (stride >> 2);
      touched |= words[word] | words[word + ahead];
    }
    part.touched = touched & 1;
  };

  /** Gives where it stopped, which is early if the slots are full. */
  const apply = (source: DataView, start: number, stop: number): number => {
    const { slots } = part;
    const { view, shift, end } = slots;
    for (let at = start; at < stop; at += width) {
      const hash = source.getInt32(at, true);
      for (let slot = (Math.imul(hash, scatter) >>> shift) * stride; ;) {
        const found = view.getInt32(slot, true);
        if (found === hash) {
          let i = 4;
          while (i < valueAt && source.getInt32(at + i, true) === view.getInt32(slot + i, true)) i += 4;
          if (i === valueAt) {
            store(view, slot + valueAt, merge(load(view, slot + valueAt), load(source, at + valueAt)));
            break;
          }
        } else if (found === 0) {
          let i = 0;
          for (; i + 4 <= width; i += 4) view.setInt32(slot + i, source.getInt32(at + i, true), true);
          for (; i < width; i++) view.setUint8(slot + i, source.getUint8(at + i));
          if (++slots.size === slots.limit) return at + width;
          break;
        }
        slot += stride;
        if (slot === end) slot = 0;
      }
    }
    return stop;
  };

  return (reader, count) => {
    const sizeBefore = part.writable().size;
    const { view } = reader;
    for (let at = reader.take(count * width); at < reader.offset;) {
      const stop = Math.min(reader.offset, at + BLOCK * width);
      touch(view, at, stop);
      at = apply(view, at, stop);
      if (part.slots.size === part.slots.limit) part.grow();
    }
    part.countInserts(count, sizeBefore);
  };
}
