// Iterators over a rank's entries, which see them as they were at the call.
import { specialise } from '../../lib/index.js';
import { STEPS, type Steps, type StepsMaker } from '../../lib/internal.js';
import { memoise } from '../memoise.js';
import type { Part } from './part.js';
import type { ShardView, Version } from './storage/version.js';

/** So many slots are listed at a time. */
export const AHEAD = 64;

/**
 * Lists the entries among some of a shard's slots, and gives their number. Places are counted from the shard's start. Whether a slot
 * is empty cannot be predicted, so no branch depends on it.
 */
export function listEntries(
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
export class SlotCursor<V> {
  /** The places of the listed entries, of which those from `next` up to `count` are still to be taken. */
  readonly listed = new Array<number>(AHEAD).fill(0);
  next = 0;
  count = 0;
  shard: ShardView;
  /** The index of `shard`, or -1 when the iteration is over. */
  private index = 0;
  /** The shard's first slot that is not listed yet. */
  private slot = 0;

  constructor(
    readonly version: Version<V>,
    private readonly slotWidth: number,
  ) {
    this.shard = version.shards[0];
  }

  listMore(): boolean {
    const { slotWidth } = this;
    const { shards } = this.version;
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
    if (this.index >= 0) this.version.readers--;
    this.index = -1;
    this.count = this.next;
  }
}

function stepsCode<K, V, Item>(
  { layout: { valueAt }, keys, values }: Part<K, V>,
  cursor: SlotCursor<V>,
  withValues: boolean,
): Steps<Item> & Pick<Iterator<Item>, 'next'> {
  const { unpack } = keys;
  const hasFixedKeys = keys.width > 0;
  const { peek } = values.varying ? cursor.version : values;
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

/** A part's copies of the code, for keys and for entries. */
const stepsFor = memoise((variant: unknown[]) =>
  [false, true].map((withValues) => specialise(stepsCode, ...variant, withValues) as typeof stepsCode),
);

/** Iterates over a part's keys, or with `withValues` over pairs of a key and its value, which must not be changed. */
export function iterate<K, V, Item = [K, V]>(part: Part<K, V>, withValues: boolean): IterableIterator<Item> {
  const cursor = new SlotCursor(part.read(), part.layout.slotWidth);
  const iterator: IterableIterator<Item> = {
    [Symbol.iterator]: () => iterator,
    next: stepsFor(part.variant)[Number(withValues)]<K, V, Item>(part, cursor, withValues).next,
    return: () => (cursor.close(), { done: true, value: undefined }),
  };
  const steps: StepsMaker<Item> = (copyOf) => copyOf(stepsCode<K, V, Item>)(part, cursor, withValues);
  return Object.defineProperty(iterator, STEPS, { value: steps });
}
