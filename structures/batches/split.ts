import type { Words, Workspace } from './workspace.js';

/** How many of a list's words are 0, 1, 2 and so on. */
export function tally(workspace: Workspace, words: Words, kinds: number): Int32Array {
  const counts = workspace.list(kinds).clear();
  words.inSteps((at, end) => workspace.kernels.tally(at, end, 4, -1, counts.at));
  const copy = counts.copy();
  workspace.release(counts);
  return copy;
}

/**
 * Sorts items by owner, and keeps the order of each owner's. Gives the sorted list, and its part for each owner.
 * @param owners Each item's rank, which it replaces with the item's index in the sorted list.
 */
export function splitByOwner(
  workspace: Workspace,
  items: Words,
  owners: Words,
  ranks: number,
): { sorted: Words; parts: Words[] } {
  const counts = tally(workspace, owners, ranks);
  const [next, sorted] = [workspace.joined([counts]), workspace.list(items.length)];
  workspace.kernels.accumulate(next.at, next.end);
  owners.inSteps((at, end, offset) =>
    workspace.kernels.claimPlaces(at, end, next.at, items.at + offset, sorted.at),
  );
  workspace.release(next);
  return { sorted, parts: sorted.partsLike(Array.from(counts, (length) => ({ length }))) };
}

/** One array with the elements of several. */
export function joined(parts: Int32Array[]): Int32Array {
  const all = new Int32Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}
