// The ways through all of a rank's entries.
import { copier, specialise, Writer } from '../../lib/index.js';
import type { Entry, LocalEntry } from './entry.js';
import type { Part } from './part.js';
import { compact } from './storage/reshaping.js';
import type { Shard } from './storage/shard.js';
import { visitOf } from './visits.js';

function iteratorCode<K, V, Item>(part: Part<K, V>, withValues: boolean): () => IterableIterator<Item> {
  const { store } = part;
  const { keyWidth, valueWidth, valueAt, stride } = store.layout;
  const { unpack } = part.keys;
  const { peek } = part.values;
  const AHEAD = 64 * stride;
  /** Records lie in the order in which they came, so each would miss the cache. This waits for those of some slots at once. */
  const touchRecords = ({ words, end, arena }: Shard, first: number): number => {
    const { view } = arena.writer;
    const last = Math.min(end, first + AHEAD);
    let touched = 0;
    for (let slot = first; slot < last; slot += stride) {
      if (keyWidth === 0) touched |= view.getInt32(words[(slot >> 2) + 1], true);
      if (valueWidth < 0) touched |= view.getInt32(Math.max(0, words[(slot + valueAt) >> 2]), true);
    }
    store.touched = touched & 1;
    return last;
  };
  return () => {
    const edition = store.read();
    const { shards, boxes } = edition;
    const last = shards.length - 1;
    let index = 0;
    let next = 0;
    let touchedUpTo = 0;
    const close = (): IteratorResult<Item> => {
      if (index >= 0) edition.readers--;
      index = -1;
      return { done: true, value: undefined };
    };
    const iterator: IterableIterator<Item> = {
      [Symbol.iterator]: () => iterator,
      return: close,
      next() {
        for (; index >= 0 && index <= last; index++, next = touchedUpTo = 0) {
          const shard = shards[index];
          const { words, end } = shard;
          let slot = next;
          while (slot < end && words[slot >> 2] === 0) slot += stride;
          if (slot === end) continue;
          if ((keyWidth === 0 || valueWidth < 0) && slot >= touchedUpTo)
            touchedUpTo = touchRecords(shard, slot);
          next = slot + stride;
          const hash = index === last ? 0 : words[slot >> 2];
          const key =
            keyWidth > 0
              ? unpack(shard.slots, slot + 4, hash)
              : unpack(shard.arena.reader, words[(slot >> 2) + 1], hash);
          if (!withValues) return { done: false, value: key as unknown as Item };
          const place = valueWidth < 0 ? words[(slot + valueAt) >> 2] : 0;
          return { done: false, value: [key, place < 0 ? boxes[~place] : peek(shard, slot)] as Item };
        }
        return close();
      },
    };
    return iterator;
  };
}

/** Makes the function that starts an iteration over the entries as they are then. */
export const entriesOf = <K, V>(part: Part<K, V>): (() => IterableIterator<[K, V]>) =>
  specialise(iteratorCode<K, V, [K, V]>, ...part.variant, 'entries')(part, true);

export const keysOf = <K, V>(part: Part<K, V>): (() => IterableIterator<K>) =>
  specialise(iteratorCode<K, V, K>, ...part.variant, 'keys')(part, false);

/** Calls back once for each entry, even if that removes it. */
function eachSlot<K, V>(part: Part<K, V>, each: (shard: Shard, slot: number) => void): void {
  const { store } = part;
  part.isVisited = true;
  try {
    for (const shard of store.shards) {
      const { words } = shard;
      // A removal moves later entries back, but none across an empty slot. So from one on, all that move are still to come.
      let empty = 0;
      while (words[empty >> 2] !== 0) empty = shard.next(empty);
      for (let slot = shard.next(empty); slot !== empty;) {
        const { size } = shard;
        if (words[slot >> 2] !== 0) each(shard, slot);
        if (shard.size === size) slot = shard.next(slot);
        if (shard.isDue) compact(store.layout, shard);
      }
    }
  } finally {
    part.isVisited = false;
    for (const shard of [...store.shards]) if (shard.isDue) store.reshape(shard);
  }
}

export function updateAll<K, V>(part: Part<K, V>, fn: (entry: LocalEntry<K, V>) => unknown): void {
  const visit = visitOf<K, V, void, unknown>(part, fn as (entry: Entry<K, V>) => unknown);
  part.store.beginWriting();
  part.work.visits += part.store.size;
  eachSlot(part, (shard, slot) => visit(shard, slot, undefined, 0, undefined, 0));
}

/** The same for a frozen table: `fn` gets copies, and a change to one is an error. */
export function inspectAll<K, V>(part: Part<K, V>, fn: (entry: LocalEntry<K, V>) => unknown): void {
  const copy = copier(part.value);
  const bytesOf = (value: V): Buffer => {
    const writer = new Writer();
    part.value.write(writer, value);
    return Buffer.from(writer.view.buffer, 0, writer.offset);
  };
  const refuse = (): never => {
    throw new Error('updateLocal cannot change an entry while the table is frozen');
  };
  readAll(part, (key, stored) => {
    const entry = { key, exists: true, value: copy(stored), delete: refuse };
    const before = bytesOf(entry.value);
    fn(entry);
    if (!before.equals(bytesOf(entry.value))) refuse();
  });
}

/** The values must not be changed. */
export function readAll<K, V>(part: Part<K, V>, each: (key: K, value: V) => void): void {
  const { shards } = part.store;
  eachSlot(part, (shard, slot) => each(part.keyAt(shards, shard, slot), part.values.peek(shard, slot)));
}
