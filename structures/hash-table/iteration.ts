// The ways through all of a rank's entries.
import { copier, type DistributedObject, specialise } from '../../lib/index.js';
import { encoded, STEPS, type Steps, type StepsMaker } from '../../lib/internal.js';
import { visitOf } from './applying/visits.js';
import type { Entry, LocalEntry } from './entry.js';
import type { Part } from './part.js';
import { type Edition, type ShardView, viewsOf } from './storage/edition.js';

/** So many slots are listed at a time. */
const AHEAD = 64;

/**
 * Lists the entries among some of a shard's slots, and gives their number. Places are counted from the shard's start. Whether a slot
 * is empty is a toss of a coin, so no branch depends on it.
 */
function listEntries(
  { words, start }: ShardView,
  first: number,
  end: number,
  slotWidth: number,
  into: number[],
): number {
  let count = 0;
  for (let slot = first; slot < end; slot += slotWidth) {
    into[count] = slot;
    count += words[(start + slot) >> 2] & 1;
  }
  return count;
}

/** How far an iteration has come. */
class Cursor<V> {
  /** The places of the entries that are listed, of which those from `next` up to `count` are still to be taken. */
  readonly listed = new Array<number>(AHEAD).fill(0);
  next = 0;
  count = 0;
  shard: ShardView;
  /** The index of that shard, or -1 when the iteration is over, and its first slot that is not listed yet. */
  private index = 0;
  private slot = 0;

  constructor(
    readonly edition: Edition<V>,
    private readonly slotWidth: number,
  ) {
    this.shard = edition.shards[0];
  }

  listMore(): boolean {
    const { slotWidth } = this;
    const { shards } = this.edition;
    for (; this.index >= 0 && this.index < shards.length; this.index++, this.slot = 0) {
      const shard = (this.shard = shards[this.index]);
      while (this.slot < shard.end - shard.start) {
        const first = this.slot;
        this.slot = Math.min(shard.end - shard.start, first + AHEAD * slotWidth);
        this.next = 0;
        if ((this.count = listEntries(shard, first, this.slot, slotWidth, this.listed)) > 0) return true;
      }
    }
    this.close();
    return false;
  }

  close(): void {
    if (this.index >= 0) this.edition.readers--;
    this.index = -1;
    this.count = this.next;
  }
}

function stepsCode<K, V, Item>(
  { layout: { valueAt }, keys, values }: Part<K, V>,
  cursor: Cursor<V>,
  withValues: boolean,
): Steps<Item> & Pick<Iterator<Item>, 'next'> {
  const { unpack } = keys;
  const hasFixedKeys = keys.width > 0;
  const { peek } = values.varying ? cursor.edition : values;
  const hasNext = (): boolean => cursor.next !== cursor.count || cursor.listMore();
  const take = (): Item => {
    const { reader, words, start, lowBit } = cursor.shard;
    const slot = start + cursor.listed[cursor.next++];
    const key = hasFixedKeys
      ? unpack(reader, slot + 4, (words[slot >> 2] ^ 1) | lowBit)
      : unpack(reader, start + words[(slot >> 2) + 1], 0);
    return (withValues ? [key, peek(reader.view, slot + valueAt)] : key) as Item;
  };
  return {
    hasNext,
    take,
    next: () => (hasNext() ? { done: false, value: take() } : { done: true, value: undefined }),
  };
}

/** Makes the function that starts an iteration over the entries as they are then. */
function iterationOf<K, V, Item>(part: Part<K, V>, withValues: boolean): () => IterableIterator<Item> {
  const own = specialise(stepsCode<K, V, Item>, ...part.variant, withValues);
  return () => {
    const cursor = new Cursor(part.read(), part.layout.slotWidth);
    const iterator: IterableIterator<Item> = {
      [Symbol.iterator]: () => iterator,
      next: own(part, cursor, withValues).next,
      return: () => (cursor.close(), { done: true, value: undefined }),
    };
    const steps: StepsMaker<Item> = (copyOf) => copyOf(stepsCode<K, V, Item>)(part, cursor, withValues);
    return Object.defineProperty(iterator, STEPS, { value: steps });
  };
}

export const entriesOf = <K, V>(part: Part<K, V>): (() => IterableIterator<[K, V]>) =>
  iterationOf(part, true);

export const keysOf = <K, V>(part: Part<K, V>): (() => IterableIterator<K>) => iterationOf(part, false);

/** Gives a function that calls back for the entries between two places of a shard. */
function eachSlotCode(
  slotWidth: number,
  each: (shard: ShardView, slot: number) => void,
  list: typeof listEntries,
  AHEAD: number,
): (shard: ShardView, first: number, end: number) => void {
  const listed = new Array<number>(AHEAD).fill(0);
  return (shard, first, end) => {
    const { start, store } = shard;
    for (let next = first; next < end;) {
      const { size } = store;
      const count = list(shard, next, (next = Math.min(end, next + AHEAD * slotWidth)), slotWidth, listed);
      for (let i = 0; i < count; i++) {
        each(shard, start + listed[i]);
        if (store.size === size) continue;
        next = listed[i];
        break;
      }
    }
  };
}

/** Calls back once for each entry, even if that removes it. @param purpose The user's function. */
function eachSlot<K, V>(
  part: Part<K, V>,
  each: (shard: ShardView, slot: number) => void,
  purpose: unknown,
): void {
  const { slotWidth } = part.layout;
  const visitStretch = specialise(eachSlotCode, ...part.variant, purpose)(
    slotWidth,
    each,
    listEntries,
    AHEAD,
  );
  part.isVisited = true;
  try {
    for (const shard of viewsOf(part.stores)) {
      // A removal moves later entries back, but none across an empty slot. So from one on, all that move are still to come.
      let empty = 0;
      while (shard.words[(shard.start + empty) >> 2] !== 0) empty += slotWidth;
      visitStretch(shard, empty, shard.end - shard.start);
      visitStretch(shard, 0, empty);
    }
  } finally {
    part.isVisited = false;
  }
}

export function updateAll<K, V>(
  object: DistributedObject,
  part: Part<K, V>,
  fn: (entry: LocalEntry<K, V>) => unknown,
): void {
  const visit = visitOf<K, V, void, unknown>(
    object,
    part,
    fn as (entry: Entry<K, V>) => unknown,
    'updateLocal',
  );
  part.beginWriting();
  part.values.varying?.expose(false);
  part.work.visits += part.size;
  eachSlot(part, (shard, slot) => visit(shard.store, slot, 0, shard, undefined, 0), fn);
}

/** The same for a frozen table: `fn` gets copies, and a change to one is an error. */
export function inspectAll<K, V>(part: Part<K, V>, fn: (entry: LocalEntry<K, V>) => unknown): void {
  const copy = copier(part.value);
  const refuse = (): never => {
    throw new Error('updateLocal cannot change an entry while the table is frozen');
  };
  readAll(
    part,
    (key, stored) => {
      const entry = { key, exists: true, value: copy(stored), delete: refuse };
      const before = encoded(part.value, entry.value);
      fn(entry);
      if (Buffer.compare(before, encoded(part.value, entry.value)) !== 0) refuse();
    },
    fn,
  );
}

/** The values must not be changed. @param purpose The user's function. */
export function readAll<K, V>(part: Part<K, V>, each: (key: K, value: V) => void, purpose: unknown): void {
  const { peek } = part.values;
  const { valueAt } = part.layout;
  eachSlot(
    part,
    (shard, slot) => each(part.keyAt(shard, slot), peek(shard.reader.view, slot + valueAt)),
    purpose,
  );
}
