// The ways through all of a rank's entries.
import { copier, type DistributedObject, specialise, Writer } from '../../lib/index.js';
import { visitOf } from './applying/visits.js';
import type { Entry, LocalEntry } from './entry.js';
import type { Part } from './part.js';
import { type ShardView, viewsOf } from './storage/edition.js';

function iteratorCode<K, V, Item>(part: Part<K, V>, withValues: boolean): () => IterableIterator<Item> {
  const { valueAt, slotWidth } = part.layout;
  const { unpack } = part.keys;
  const hasFixedKeys = part.keys.width > 0;
  const fixedPeek = part.values.varying ? undefined : part.values.peek;
  const AHEAD = 64;
  /** Lists the entries among some slots. Whether a slot is empty is a toss of a coin, so no branch depends on it. */
  const list = ({ words, start }: ShardView, first: number, end: number, into: number[]): number => {
    let count = 0;
    for (let slot = first; slot < end; slot += slotWidth) {
      into[count] = slot;
      count += words[(start + slot) >> 2] & 1;
    }
    return count;
  };
  return () => {
    const edition = part.read();
    const { shards } = edition;
    // Places are counted from a shard's start, since the edition may be moved to other memory.
    const listed = new Array<number>(AHEAD).fill(0);
    const cursor = { shard: 0, slot: 0, next: 0, count: 0 };
    const close = (): IteratorResult<Item> => {
      if (cursor.shard >= 0) edition.readers--;
      cursor.shard = -1;
      cursor.count = cursor.next;
      return { done: true, value: undefined };
    };
    const listMore = (): boolean => {
      for (; cursor.shard >= 0 && cursor.shard < shards.length; cursor.shard++, cursor.slot = 0) {
        const shard = shards[cursor.shard];
        while (cursor.slot < shard.end - shard.start) {
          const first = cursor.slot;
          cursor.slot = Math.min(shard.end - shard.start, first + AHEAD * slotWidth);
          cursor.next = 0;
          if ((cursor.count = list(shard, first, cursor.slot, listed)) > 0) return true;
        }
      }
      return false;
    };
    const iterator: IterableIterator<Item> = {
      [Symbol.iterator]: () => iterator,
      return: close,
      next() {
        if (cursor.next === cursor.count && !listMore()) return close();
        const { reader, words, start, lowBit } = shards[cursor.shard];
        const slot = start + listed[cursor.next++];
        const key = hasFixedKeys
          ? unpack(reader, slot + 4, (words[slot >> 2] ^ 1) | lowBit)
          : unpack(reader, start + words[(slot >> 2) + 1], 0);
        if (!withValues) return { done: false, value: key as unknown as Item };
        return { done: false, value: [key, (fixedPeek ?? edition.peek)(reader.view, slot + valueAt)] as Item };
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

function eachSlotCode<K, V>(part: Part<K, V>, shards: ShardView[], each: (shard: ShardView, slot: number) => void): () => void {
  const { slotWidth } = part.layout;
  const visitShard = (shard: ShardView): void => {
    const { words, start, end, store } = shard;
    // A removal moves later entries back, but none across an empty slot. So from one on, all that move are still to come.
    let empty = start;
    while (words[empty >> 2] !== 0) empty += slotWidth;
    for (let slot = empty, size = store.size; ; size = store.size) {
      if (words[slot >> 2] !== 0) each(shard, slot);
      if (store.size !== size) continue;
      slot = slot + slotWidth === end ? start : slot + slotWidth;
      if (slot === empty) return;
    }
  };
  return () => shards.forEach(visitShard);
}

/** Calls back once for each entry, even if that removes it. @param purpose The user's function. */
function eachSlot<K, V>(part: Part<K, V>, each: (shard: ShardView, slot: number) => void, purpose: unknown): void {
  part.isVisited = true;
  try {
    specialise(eachSlotCode<K, V>, ...part.variant, purpose)(part, viewsOf(part.stores), each)();
  } finally {
    part.isVisited = false;
  }
}

export function updateAll<K, V>(object: DistributedObject, part: Part<K, V>, fn: (entry: LocalEntry<K, V>) => unknown): void {
  const visit = visitOf<K, V, void, unknown>(object, part, fn as (entry: Entry<K, V>) => unknown, 'updateLocal');
  part.beginWriting();
  part.values.varying?.expose(false);
  part.work.visits += part.size;
  eachSlot(part, (shard, slot) => visit(shard.store, slot, 0, shard, undefined, 0), fn);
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
  }, fn);
}

/** The values must not be changed. @param purpose The user's function. */
export function readAll<K, V>(part: Part<K, V>, each: (key: K, value: V) => void, purpose: unknown): void {
  const { peek } = part.values;
  const { valueAt } = part.layout;
  eachSlot(part, (shard, slot) => each(part.keyAt(shard, slot), peek(shard.reader.view, slot + valueAt)), purpose);
}
