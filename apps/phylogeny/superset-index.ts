import { forEachMember, type PackedSet } from './packed-set.js';

/**
 * Which of 32 sets have every member of `set`, given a word for each number with a bit for each of them. Most members are in all of those,
 * so the few that rule one out are moved to the front, where the next call finds them sooner.
 */
function supersets(words: Int32Array, set: number[]): number {
  let survivors = -1;
  for (let i = 0, front = 0; i < set.length; i++) {
    const member = set[i];
    if ((survivors & ~words[member]) === 0) continue;
    set[i] = set[front];
    set[front++] = member;
    if ((survivors &= words[member]) === 0) break;
  }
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

  add(set: PackedSet): void {
    const index = this.size++;
    const block = (this.blocks[index >> 5] ??= new Int32Array(this.universe));
    const unions = (this.unions[index >> 10] ??= new Int32Array(this.universe));
    forEachMember(set, (member) => {
      block[member] |= 1 << (index & 31);
      unions[member] |= 1 << ((index >> 5) & 31);
    });
  }

  /** Whether a stored set contains `set`, whose order this changes. The newest are the likeliest to. */
  hasSupersetOf(set: number[]): boolean {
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
