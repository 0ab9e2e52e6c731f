import type { Alignment } from './alignment.js';
import type { Characters } from './characters.js';
import { newick } from './newick.js';
import { forEachMember, type PackedSet, unpack } from './packed-set.js';
import { PerfectPhylogeny } from './perfect-phylogeny.js';

type Columns = Pick<Characters, 'columns' | 'free'>;

export interface Findings extends Columns {
  readonly species: number;
  /** How many of the file's characters were considered. */
  readonly characters: number;
  /**
   * The maximal sets of distinct characters, which `columnsOf` spells out. Those with the most columns come first, and
   * equal sizes in dictionary order.
   */
  readonly sets: PackedSet[];
  /** A perfect phylogeny of the first set, in Newick's notation, or `null` if time ran out before any was found. */
  readonly tree: string | null;
  /** If false, the sets are maximal, but there may be others. */
  readonly complete: boolean;
  /** How many branches of the search were explored. */
  readonly explored: number;
}

/** How many of the file's columns a set stands for. */
export function sizeOf(set: PackedSet, { columns, free }: Columns): number {
  let size = free.length;
  forEachMember(set, (character) => (size += columns[character].length));
  return size;
}

/** Those columns, ascending from 1. */
export function columnsOf(set: PackedSet, { columns, free }: Columns): number[] {
  const all = free.slice();
  for (const character of unpack(set)) for (const column of columns[character]) all.push(column);
  // A typed array sorts several times faster.
  const sorted = new Uint32Array(all).sort();
  for (let i = 0; i < all.length; i++) all[i] = sorted[i];
  return all;
}

/** Orders the sets, and counts once a set that two ranks found. */
export function summarise(
  { names }: Alignment,
  characters: Characters,
  found: readonly PackedSet[],
  totals: Pick<Findings, 'complete' | 'explored'>,
): Findings {
  const { distinct, columns, free } = characters;
  // Characters are numbered in the order of their first columns, so their dictionary order is that of the columns too.
  const sets = [...new Set(found)]
    .map((set) => ({ set, size: sizeOf(set, characters) }))
    .sort((a, b) => b.size - a.size || (a.set > b.set ? -1 : 1))
    .map(({ set }) => set);
  const best = sets.length > 0 ? unpack(sets[0]).map((i) => distinct[i]) : undefined;
  const tree = best && new PerfectPhylogeny(best, names.length).solve();
  return {
    species: names.length,
    characters: free.length + columns.flat().length,
    sets,
    columns,
    free,
    tree: best === undefined || tree === undefined ? null : newick(tree, best, names),
    ...totals,
  };
}
