import type { Rank } from '../../../lib/index.js';
import { IdTable } from '../../batches/id-table.js';
import type { Words, Workspace } from '../../batches/workspace.js';

/**
 * Keys are their own slots if the largest is below `SLOTS_PER_KEY` for each key in the lists, plus `FREE_SLOTS`, and
 * below `MOST_SLOTS`.
 */
const [SLOTS_PER_KEY, FREE_SLOTS, MOST_SLOTS] = [4, 2 ** 12, 2 ** 27];

/** An index for each key of some lists, so that what is known of keys can be kept in arrays. */
export interface KeySlots {
  readonly count: number;
  /** What is added to an element of the lists to give its slot. */
  readonly offset: number;
  /** The key of each slot, if the lists now have slots in place of their keys. */
  readonly keys: Words | undefined;
}

/**
 * Keys that are dense enough are their own slots. Others are replaced in the lists with ids from a table. Either way the slots are in
 * proportion to this rank's lists, however many vertices there are in all.
 * @param range The least key and the largest.
 */
export async function slotsFor(
  rank: Rank,
  workspace: Workspace,
  lists: Int32Array[],
  [least, most]: number[],
): Promise<KeySlots> {
  const total = lists.reduce((sum, { length }) => sum + length, 0);
  if (most < Math.min(MOST_SLOTS, SLOTS_PER_KEY * total + FREE_SLOTS))
    return { count: most + 1 - least, offset: -least, keys: undefined };
  const table = new IdTable();
  await rank.forEach(lists, (keys) => table.addAll(keys));
  return { count: table.size, offset: 0, keys: workspace.joined([table.keys]) };
}
