// A run is entries that follow each other in an array of words. An entry has a header, a packed key, and some values as payloads.

/** The places in an entry: how many words its key and its values have, and how many values there are. The key starts with its hash. */
export const [KEY_WORDS, VALUE_WORDS, COUNT, KEY] = [0, 1, 2, 3];

/** Some words, and how many entries they have. In a run that has been merged, no two of those have the same key. */
export interface Run {
  readonly words: Int32Array;
  readonly entries: number;
}

export const valuesAt = (words: Int32Array, entry: number): number => entry + KEY + words[entry + KEY_WORDS];

export const entryAfter = (words: Int32Array, entry: number): number =>
  valuesAt(words, entry) + words[entry + VALUE_WORDS];

/** Whether an entry has the packed key at a place of some words. Its first two words tell a key's length. */
export function hasKey(words: Int32Array, entry: number, source: Int32Array, key: number): boolean {
  for (let i = 0, length = words[entry + KEY_WORDS]; i < length; i++)
    if (words[entry + KEY + i] !== source[key + i]) return false;
  return true;
}

export const slotsFor = (entries: number): number => 2 ** Math.ceil(Math.log2(2 * entries + 2));

/**
 * Gives the slot of an index that leads to the entry with a key, or else the empty one where that belongs.
 * @param index A power of two of slots, each with the place of an entry plus 1, or 0.
 */
export function slotOf(index: Int32Array, words: Int32Array, source: Int32Array, key: number): number {
  // The hash's lowest bits have chosen the partition, and its highest the rank.
  let slot = Math.imul(source[key], 0x9e3779b1) >>> (Math.clz32(index.length) + 1);
  while (index[slot] !== 0 && !hasKey(words, index[slot] - 1, source, key)) slot = (slot + 1) & (index.length - 1);
  return slot;
}

/** Room for `merge` that a thread keeps, if it is no longer than this. */
const KEPT_WORDS = 2 ** 17;
let kept = new Int32Array(0);

/**
 * Notes for each entry the slot of its key, and for each slot how many values it has and their words. Gives the merged run's length.
 * Each pass of `merge` is a function, so that V8 compiles it whole.
 */
function count(words: Int32Array, index: Int32Array, totals: Int32Array, slots: Int32Array): number {
  let length = 0;
  for (let i = 0, entry = 0; i < slots.length; i++, entry = entryAfter(words, entry)) {
    const slot = (slots[i] = slotOf(index, words, words, entry + KEY));
    if (index[slot] === 0) {
      index[slot] = entry + 1;
      length += KEY + words[entry + KEY_WORDS];
    }
    totals[2 * slot] += words[entry + VALUE_WORDS];
    totals[2 * slot + 1] += words[entry + COUNT];
    length += words[entry + VALUE_WORDS];
  }
  return length;
}

/** Copies the entries' values to those of their keys, and gives how many keys there are. A slot's total becomes where its next value goes. */
function scatter(words: Int32Array, index: Int32Array, totals: Int32Array, slots: Int32Array, merged: Int32Array): number {
  let keys = 0;
  for (let i = 0, entry = 0, end = 0; i < slots.length; i++) {
    const slot = slots[i];
    const values = valuesAt(words, entry);
    if (index[slot] === entry + 1) {
      for (let at = entry; at < values; at++) merged[end + at - entry] = words[at];
      merged[end + VALUE_WORDS] = totals[2 * slot];
      merged[end + COUNT] = totals[2 * slot + 1];
      totals[2 * slot] = end + values - entry;
      end = entryAfter(merged, end);
      keys++;
    }
    let to = totals[2 * slot];
    entry = entryAfter(words, entry);
    for (let at = values; at < entry; at++) merged[to++] = words[at];
    totals[2 * slot] = to;
  }
  return keys;
}

function joined(runs: readonly Run[]): Int32Array {
  if (runs.length === 1) return runs[0].words;
  const length = runs.reduce((sum, { words }) => sum + words.length, 0);
  if (length >= 2 ** 30) throw new RangeError('The values of one key of a Multimap, with a 256th of its rank\'s others, must stay under 4 GiB');
  const all = new Int32Array(length);
  runs.reduce((at, { words }) => (all.set(words, at), at + words.length), 0);
  return all;
}

/** Makes a run with one entry for each key, in which the values keep their order. */
export function merge(runs: readonly Run[]): Run {
  const words = joined(runs);
  const entries = runs.reduce((sum, run) => sum + run.entries, 0);
  const size = slotsFor(entries);
  const room = 3 * size + entries <= kept.length ? kept : new Int32Array(3 * size + entries);
  if (room.length <= KEPT_WORDS) kept = room;
  const [index, totals] = [room.subarray(0, size).fill(0), room.subarray(size, 3 * size).fill(0)];
  const slots = room.subarray(3 * size, 3 * size + entries);
  const merged = new Int32Array(count(words, index, totals, slots));
  return { words: merged, entries: scatter(words, index, totals, slots, merged) };
}
