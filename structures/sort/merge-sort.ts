// Sorting on one rank. `Array.sort` calls its comparison from outside JavaScript, which for a cheap one takes most of the time.
import { specialise } from '../../lib/index.js';

/** Both are stable. */
export interface Sorter<T> {
  /** In place. */
  readonly sort: (items: T[]) => void;
  /** Makes one sorted list of several. */
  readonly merge: (lists: T[][]) => T[];
}

function sorterCode<T>(compare: (a: T, b: T) => number): Sorter<T> {
  const SHORT = 6;

  const sortByInsertion = (items: T[], start: number, end: number): void => {
    for (let next = start + 1; next < end; next++) {
      const item = items[next];
      let at = next;
      for (; at > start && compare(items[at - 1], item) > 0; at--) items[at] = items[at - 1];
      items[at] = item;
    }
  };

  const mergeHalves = (from: T[], to: T[], start: number, middle: number, end: number): void => {
    let left = start;
    let right = middle;
    let at = start;
    // Input that is in order already takes one comparison here.
    if (start < middle && middle < end && compare(from[middle - 1], from[middle]) > 0)
      while (left < middle && right < end)
        to[at++] = compare(from[left], from[right]) > 0 ? from[right++] : from[left++];
    while (left < middle) to[at++] = from[left++];
    while (right < end) to[at++] = from[right++];
  };

  /** Both arrays have the stretch's items before, and `to` has them in order after. */
  const sortInto = (from: T[], to: T[], start: number, end: number): void => {
    if (end - start <= SHORT) return sortByInsertion(to, start, end);
    const middle = (start + end) >>> 1;
    sortInto(to, from, start, middle);
    sortInto(to, from, middle, end);
    mergeHalves(from, to, start, middle, end);
  };

  const merge = (lists: T[][]): T[] => {
    if (lists.length === 1) return lists[0];
    const first = merge(lists.slice(0, lists.length >> 1));
    const both = first.concat(merge(lists.slice(lists.length >> 1)));
    const merged = both.slice();
    mergeHalves(both, merged, 0, first.length, both.length);
    return merged;
  };
  return { sort: (items) => sortInto(items.slice(), items, 0, items.length), merge };
}

export const sorterOf = <T>(compare: (a: T, b: T) => number): Sorter<T> =>
  specialise(sorterCode<T>, compare)(compare);
