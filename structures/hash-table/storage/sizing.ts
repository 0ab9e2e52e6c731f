// How large shards are, and how many a store has.

/** The layout that all of a table's slots have, in bytes. */
export interface SlotLayout {
  /** The width of a packed key, or `VARIES`. A slot then has the hash and the place of the rest, which follows the shard's slots. */
  readonly keyWidth: number;
  /** The width of a value with its padding, or `VARIES`. A slot then has two words that lead to the value. */
  readonly valueWidth: number;
  /** Where the value starts in a slot. */
  readonly valueAt: number;
  readonly slotWidth: number;
  /** The numbers of a value, as a store's header lists them. */
  readonly fields: number[];
}

/** What a shard holds, or must have room for. */
export interface Contents {
  readonly entries: number;
  /** The bytes of its keys, if they vary in width. */
  readonly keyBytes: number;
}

/** A full shard of this size is split in two, so that it stays in a core's own cache. */
const SPLIT_BYTES = 2 ** 18;
/** With fewer slots, chance would fill some shards long before the others. */
const SPLIT_SLOTS = 512;
/** What a key of varying width is taken to need before any has been seen. */
export const USUAL_KEY_BYTES = 16;

/** How many entries fill so many slots. */
export const limitOf = (slots: number): number => (11 * slots) >> 4;

export function slotsFor(entries: number): number {
  let slots = 4;
  while (limitOf(slots) < entries) slots *= 2;
  return slots;
}

/** Room for as many keys as fill the slots, if they are like those so far. It is at least a quarter more, so that growing takes linear time. */
export function keyRoomFor({ entries, keyBytes }: Contents, slots: number): number {
  const scaled = Math.min(keyBytes * ((1.05 * limitOf(slots)) / Math.max(1, entries)), keyBytes + 2 ** 20);
  return (Math.max(scaled, 1.25 * keyBytes) + 7) & ~7;
}

export const isWorthSplitting = (slots: number, bytes: number): boolean =>
  slots >= SPLIT_SLOTS && bytes >= SPLIT_BYTES;

/** How many shards hold so many entries, and how many slots each has. There is room for a shard that gets more than its share. */
export function shapeFor(
  { slotWidth }: SlotLayout,
  { entries, keyBytes }: Contents,
): { shards: number; slots: number } {
  for (let shards = 2; ; shards *= 2) {
    const share = entries / shards;
    const slots = slotsFor(share + 3 * Math.sqrt(share));
    const bytes = slots * slotWidth + keyRoomFor({ entries: share, keyBytes: keyBytes / shards }, slots);
    if (!isWorthSplitting(slots / 2, bytes / 2)) return { shards, slots };
  }
}
