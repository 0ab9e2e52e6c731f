import { COUNT, entryAfter, hasKey, KEY, KEY_WORDS, merge, type Run, slotOf, slotsFor, VALUE_WORDS } from './runs.js';

/** So many words of new values are merged at a time, in a core's own cache. */
const MAX_FRESH = 2 ** 15;
const NO_WORDS = new Int32Array(0);

/**
 * The values of the keys whose hashes end in the same bits. A new one is only appended. Grouping happens for many at once, when they fill
 * their room or are read, and so never waits for memory.
 */
export class Partition {
  /** The older values, from the oldest on. Each run has been merged, and never changes. */
  private runs: Run[] = [];
  /** The new values, with an entry each. */
  private fresh: Int32Array = NO_WORDS;
  private length = 0;
  private entries = 0;
  /** For the first run, once a key has been looked up in it. */
  private index: Int32Array | undefined = undefined;
  /** How many words lookups have gone through since everything was last merged. */
  private searched = 0;

  /** Appends a record, whose key ends at `value`. */
  add(source: Int32Array, start: number, value: number, end: number): void {
    if (this.length + KEY + end - start > this.fresh.length) this.makeRoom(KEY + end - start);
    const { fresh, length } = this;
    fresh[length + KEY_WORDS] = value - start;
    fresh[length + VALUE_WORDS] = end - value;
    fresh[length + COUNT] = 1;
    for (let at = start, to = length + KEY; at < end; at++) fresh[to++] = source[at];
    this.length = length + KEY + end - start;
    this.entries++;
  }

  /** All the values that it has now. It gives up its room for new ones, since reading mostly follows the last of them. */
  seal(): readonly Run[] {
    this.mergeFresh();
    this.fresh = NO_WORDS;
    return this.runs;
  }

  /** The same, as one run, which it keeps. */
  whole(): Run {
    if (this.seal().length !== 1) [this.runs, this.index] = [[merge(this.runs)], undefined];
    this.searched = 0;
    return this.runs[0];
  }

  /** Gives the entries that have a packed key, from the oldest on. It merges once going through the others has cost as much as that will. */
  *find(source: Int32Array, key: number): Generator<[words: Int32Array, entry: number], void> {
    const later = (): Int32Array[] => [...this.runs.slice(1).map(({ words }) => words), this.fresh.subarray(0, this.length)];
    if (this.runs.length !== 1 || this.length > 0) {
      this.searched += later().reduce((sum, { length }) => sum + length, 0);
      if (this.searched >= (this.runs[0]?.words.length ?? 0)) this.whole();
    }
    const [{ words }] = this.runs;
    const index = (this.index ??= indexOf(this.runs[0]));
    const found = index[slotOf(index, words, source, key)];
    if (found !== 0) yield [words, found - 1];
    if (this.runs.length === 1 && this.length === 0) return;
    for (const some of later())
      for (let entry = 0; entry < some.length; entry = entryAfter(some, entry))
        if (hasKey(some, entry, source, key)) yield [some, entry];
  }

  private mergeFresh(): void {
    if (this.length === 0) return;
    this.runs = [...this.runs, merge([{ words: this.fresh.subarray(0, this.length), entries: this.entries }])];
    this.length = this.entries = 0;
  }

  /** The room is small at first, since a multimap may be. */
  private makeRoom(words: number): void {
    if (this.length + words > MAX_FRESH) this.mergeFresh();
    const { fresh, length } = this;
    if (length + words <= fresh.length) return;
    this.fresh = new Int32Array(Math.max(length + words, Math.min(MAX_FRESH, 16 * fresh.length), 128));
    this.fresh.set(fresh.subarray(0, length));
  }
}

function indexOf({ words, entries }: Run): Int32Array {
  const index = new Int32Array(slotsFor(entries));
  for (let entry = 0; entry < words.length; entry = entryAfter(words, entry))
    index[slotOf(index, words, words, entry + KEY)] = entry + 1;
  return index;
}
