// Reading the runs of a multimap. README.md draws an entry. All offsets here are in words.
import { ENTRY_COUNT, ENTRY_KEY, ENTRY_KEY_BYTES, ENTRY_VALUE_BYTES } from '../../lib/internal.js';

/** Consecutive entries, no two of which have the same key. A run never changes. */
export interface GroupedRun {
  readonly words: Int32Array;
  readonly entries: number;
}

export const keyAt = (entry: number): number => entry + (ENTRY_KEY >> 2);

export const valuesAt = (words: Int32Array, entry: number): number =>
  keyAt(entry) + (words[entry + (ENTRY_KEY_BYTES >> 2)] >> 2);

export const countOf = (words: Int32Array, entry: number): number => words[entry + (ENTRY_COUNT >> 2)];

export const entryAfter = (words: Int32Array, entry: number): number =>
  valuesAt(words, entry) + (words[entry + (ENTRY_VALUE_BYTES >> 2)] >> 2);

/** Whether an entry has the packed key that is at the offset `key` of `source`. */
export function hasKey(words: Int32Array, entry: number, source: Int32Array, key: number): boolean {
  for (let at = keyAt(entry), end = valuesAt(words, entry); at < end; at++)
    if (words[at] !== source[key++]) return false;
  return true;
}

/** Finds a run's entries by their keys. */
export class RunIndex {
  /** An open-addressing table. A slot has an entry's offset plus 1, or 0 if it is empty. */
  private readonly slots: Int32Array;

  constructor(readonly run: GroupedRun) {
    const { words, entries } = run;
    this.slots = new Int32Array(2 ** (33 - Math.clz32(entries)));
    for (let entry = 0; entry < words.length; entry = entryAfter(words, entry))
      this.slots[this.slotOf(words, keyAt(entry))] = entry + 1;
  }

  /** Gives the offset of the entry with a packed key, or -1. */
  find(key: Int32Array): number {
    return this.slots[this.slotOf(key, 0)] - 1;
  }

  private slotOf(source: Int32Array, key: number): number {
    const { slots, run } = this;
    let slot = Math.imul(source[key], 0x9e3779b1) >>> (Math.clz32(slots.length) + 1);
    while (slots[slot] !== 0 && !hasKey(run.words, slots[slot] - 1, source, key))
      slot = (slot + 1) & (slots.length - 1);
    return slot;
  }
}
