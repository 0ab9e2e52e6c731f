// Finding a rank's ghosts, in memory that is proportional to its edges and not to the whole graph.
import { IdTable } from '../../batches/id-table.js';
import type { Ghosts } from '../indices.js';
import type { Partition } from '../partition.js';
import { type BuildContext, LABEL } from './context.js';
import type { EdgePage } from './pages.js';

function bitCount(bits: number): number {
  bits -= (bits >>> 1) & 0x55555555;
  bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** A set of other ranks' positions. It keeps a word of bits for each 32 consecutive ones, if any of those is in it. */
class GhostSet {
  private readonly groups = new IdTable();
  private words = new Int32Array(1);
  /** By group, the index of its first ghost. */
  private indices = new Int32Array(0);

  constructor(
    private readonly first: number,
    private readonly count: number,
  ) {}

  /** Adds a page's neighbours, apart from this rank's own. */
  add(ends: Int32Array): void {
    const { first, count, groups } = this;
    if (groups.size + ends.length > this.words.length) {
      const { words } = this;
      (this.words = new Int32Array(2 * (groups.size + ends.length))).set(words);
    }
    for (let i = 1; i < ends.length; i += 2)
      if ((ends[i] - first) >>> 0 >= count) this.words[groups.add(ends[i] >> 5)] |= 1 << ends[i];
  }

  /** Assigns the ghosts their indices, and gives the position for every index. */
  close(): Int32Array {
    const { first, count, groups, words } = this;
    const positions = new Int32Array(words.reduce((sum, bits) => sum + bitCount(bits), count));
    let index = 0;
    for (; index < count; index++) positions[index] = first + index;
    this.indices = new Int32Array(groups.size);
    for (const group of groups.keys.toSorted()) {
      const id = groups.find(group);
      this.indices[id] = index;
      for (let bits = words[id]; bits !== 0; bits &= bits - 1)
        positions[index++] = 32 * group + 31 - Math.clz32(bits & -bits);
    }
    return positions;
  }

  /** Replaces a page's neighbours with their indices. */
  relabel(ends: Int32Array): void {
    const { first, count, groups, words, indices } = this;
    for (let i = 1; i < ends.length; i += 2) {
      const position = ends[i];
      if ((position - first) >>> 0 < count) ends[i] = position - first;
      else {
        const id = groups.find(position >> 5);
        ends[i] = indices[id] + bitCount(words[id] & ~(-1 << position));
      }
    }
  }
}

/** The index of the first of some ascending positions that is at least `least`. */
function lowerBound(positions: Int32Array, least: number): number {
  let [low, high] = [0, positions.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (positions[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Collective. Finds this rank's ghosts, tells their owners, and replaces the neighbours on the pages with their
 * indices.
 */
export async function findGhosts(
  { object: { rank }, allToAll }: BuildContext,
  { firsts, counts }: Partition,
  pages: EdgePage[],
): Promise<Ghosts> {
  const [first, count] = [firsts[rank.id], counts[rank.id]];
  const set = new GhostSet(first, count);
  await rank.forEach(pages, ({ ends }) => set.add(ends));
  const positions = set.close();
  await rank.forEach(pages, ({ ends }) => set.relabel(ends));
  const ghosts = positions.subarray(count);
  const parts = Array.from(firsts, (start, owner) =>
    ghosts.subarray(lowerBound(ghosts, start), lowerBound(ghosts, start + counts[owner])),
  );
  const wanted = await allToAll.exchange<Int32Array>(LABEL, Int32Array, parts);
  for (const some of wanted) for (let i = 0; i < some.length; i++) some[i] -= first;
  return { positions, wanted };
}
