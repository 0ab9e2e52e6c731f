// How the operations on each table fall on its keys and on the ranks.
import type { KeyCount } from '../recording/detail.js';
import type { CrowdedTable, Explanation } from './explanation.js';
import type { Timeline } from './timeline.js';

/** For each table on each rank: its hottest key, the operations that reached that rank, and those on all ranks. */
function partsOf(timelines: Timeline[]): (KeyCount & { rank: number; everywhere: number })[] {
  const parts = timelines.flatMap(({ detail }, rank) => detail.keys.map((key) => ({ ...key, rank })));
  const totals = new Map<string, number>();
  for (const { table, total } of parts) totals.set(table, (totals.get(table) ?? 0) + total);
  return parts.map((part) => ({ ...part, everywhere: totals.get(part.table) ?? 0 }));
}

/** The keys that took over a twentieth of their table's operations, on all ranks together. */
export const hotKeysOf = (timelines: Timeline[]): Explanation['hotKeys'] =>
  partsOf(timelines)
    .map(({ everywhere, ...key }) => ({ ...key, total: everywhere }))
    .filter((key) => key.count > key.total / 20)
    .sort((a, b) => b.count - a.count);

/** A hash cannot give one rank half as much again as its share, unless some key has over a hundredth of that. */
export const crowdedTablesOf = (timelines: Timeline[]): CrowdedTable[] =>
  partsOf(timelines)
    .filter(
      ({ count, total, everywhere }) =>
        total > 1e5 && total * timelines.length > 1.5 * everywhere && count < total / 100,
    )
    .sort((a, b) => b.total - a.total)
    .filter(({ table }, i, all) => all.findIndex((other) => other.table === table) === i)
    .map(({ table, rank, total, everywhere }) => ({ table, rank, count: total, total: everywhere }));
