import type { Alignment } from './alignment.js';
import type { Characters } from './characters.js';
import { newick } from './newick.js';
import { PerfectPhylogeny } from './perfect-phylogeny.js';

export interface Findings {
  readonly species: number;
  /** How many characters were considered. */
  readonly characters: number;
  /** Each set's characters ascend from 1. The largest sets come first, and equal sizes in dictionary order. */
  readonly maximal: number[][];
  /** A perfect phylogeny of the first set, in Newick's notation, or `null` if time ran out before any was found. */
  readonly tree: string | null;
  /** If false, the sets are maximal, but there may be others. */
  readonly complete: boolean;
  /** How many branches of the search were explored. */
  readonly explored: number;
}

/** Turns sets of distinct characters back into sets of the file's columns. */
export function summarise(
  { names }: Alignment,
  { distinct, columns, free }: Characters,
  sets: number[][],
  totals: Pick<Findings, 'complete' | 'explored'>,
): Findings {
  // One rank does this for every set while the others wait, and a typed array sorts several times faster.
  const scratch = new Uint32Array(free.length + columns.flat().length);
  const columnsOf = (set: number[]): number[] => {
    scratch.set(free);
    let length = free.length;
    for (const character of set) for (const column of columns[character]) scratch[length++] = column;
    const all: number[] = [];
    for (const column of scratch.subarray(0, length).sort()) all.push(column);
    return all;
  };
  const found = sets
    .map((set) => ({ set, all: columnsOf(set) }))
    .sort(({ all: a }, { all: b }) => {
      const differs = a.findIndex((column, i) => column !== b[i]);
      return b.length - a.length || a[differs] - b[differs];
    });
  const best = found.at(0)?.set.map((i) => distinct[i]);
  const tree = best && new PerfectPhylogeny(best, names.length).solve();
  return {
    species: names.length,
    characters: scratch.length,
    maximal: found.map(({ all }) => all),
    tree: best === undefined || tree === undefined ? null : newick(tree, best, names),
    ...totals,
  };
}
