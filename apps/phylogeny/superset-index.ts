/** Which of 32 sets have every member of `set`, given a word for each number with a bit for each of them. */
function supersets(words: Int32Array, set: readonly number[]): number {
  let survivors = -1;
  for (let i = 0; i < set.length && survivors !== 0; i++) survivors &= words[set[i]];
  return survivors;
}

/**
 * Sets of small numbers, with a bitmap for each number of the sets that have it. A search for a superset tries 32 sets in one
 * step, where a trie would have to follow most of its branches. Sets that are found together are alike, so the unions of
 * such blocks, indexed in the same way, rule out most blocks unseen.
 */
export class SupersetIndex {
  private size = 0;
  /** Each is for 32 sets. */
  private readonly blocks: Int32Array[] = [];
  /** Each is for the unions of 32 blocks. */
  private readonly unions: Int32Array[] = [];

  /** @param universe All members are below this. */
  constructor(private readonly universe: number) {}

  add(set: readonly number[]): void {
    const index = this.size++;
    const block = (this.blocks[index >> 5] ??= new Int32Array(this.universe));
    const unions = (this.unions[index >> 10] ??= new Int32Array(this.universe));
    for (const member of set) {
      block[member] |= 1 << (index & 31);
      unions[member] |= 1 << ((index >> 5) & 31);
    }
  }

  /** Whether a stored set contains `set`. The newest are the likeliest to. */
  hasSupersetOf(set: readonly number[]): boolean {
    if (set.length === 0) return this.size > 0;
    for (let group = this.unions.length - 1; group >= 0; group--) {
      for (let left = supersets(this.unions[group], set); left !== 0;) {
        const last = 31 - Math.clz32(left);
        if (supersets(this.blocks[32 * group + last], set) !== 0) return true;
        left ^= 1 << last;
      }
    }
    return false;
  }
}
