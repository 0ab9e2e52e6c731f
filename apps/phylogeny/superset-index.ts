/**
 * Sets of small numbers, with a bitmap for each number of the sets that have it. A search for a superset tries 32 sets in one
 * step, where a trie would have to follow most of its branches.
 */
export class SupersetIndex {
  readonly sets: (readonly number[])[] = [];
  /** For each 32 sets, a word for each number. */
  private readonly blocks: Int32Array[] = [];

  /** @param universe All members are below this. */
  constructor(private readonly universe: number) {}

  add(set: readonly number[]): void {
    const index = this.sets.push(set) - 1;
    const block = (this.blocks[index >> 5] ??= new Int32Array(this.universe));
    for (const member of set) block[member] |= 1 << (index & 31);
  }

  /** Whether a stored set contains `set`. The newest are the likeliest to. */
  hasSupersetOf(set: readonly number[]): boolean {
    const { blocks } = this;
    let survivors = 0;
    for (let b = blocks.length - 1; b >= 0 && survivors === 0; b--) {
      const block = blocks[b];
      survivors = -1;
      for (let i = 0; i < set.length && survivors !== 0; i++) survivors &= block[set[i]];
    }
    return survivors !== 0;
  }
}
