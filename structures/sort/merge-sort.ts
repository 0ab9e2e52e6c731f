// Sorting on one rank. `Array.sort` calls its comparison from outside JavaScript, which for a cheap one takes most of the time.
import { specialise } from '../../lib/index.js';
import type { SortSteps } from './radix.js';

/** A stable merge sort, which leaves its result in the array that it is given. */
interface Sorter<T> {
  sort(items: T[]): SortSteps;
  /** @param starts The start of each sorted list in `items`, and then the end of the last. */
  merge(items: T[], starts: number[]): SortSteps;
}

function sorterCode<T>(compare: (a: T, b: T) => number): Sorter<T> {
  const SHORT = 6;
  /** A step sorts or merges up to this many items. */
  const STEP = 1024;

  const sortByInsertion = (items: T[], start: number, end: number): void => {
    for (let next = start + 1; next < end; next++) {
      const item = items[next];
      let at = next;
      for (; at > start && compare(items[at - 1], item) > 0; at--) items[at] = items[at - 1];
      items[at] = item;
    }
  };

  /** Continues a merge from `left` and `right` for up to `count` items, and gives the new `left`. */
  const mergeSome = (
    from: T[],
    to: T[],
    left: number,
    middle: number,
    right: number,
    end: number,
    count: number,
  ): number => {
    let at = left + right - middle;
    const stop = Math.min(end, at + count);
    // Input that is in order already takes one comparison here.
    if (left < middle && right < end && compare(from[middle - 1], from[right]) > 0)
      while (at < stop && left < middle && right < end)
        to[at++] = compare(from[left], from[right]) > 0 ? from[right++] : from[left++];
    while (at < stop && left < middle) to[at++] = from[left++];
    while (at < stop) to[at++] = from[right++];
    return left;
  };

  /** Both arrays must have the same items from `start` up to `end`. Afterwards `to` has them in order. */
  const sortInto = (from: T[], to: T[], start: number, end: number): void => {
    if (end - start <= SHORT) return sortByInsertion(to, start, end);
    const middle = (start + end) >>> 1;
    sortInto(to, from, start, middle);
    sortInto(to, from, middle, end);
    mergeSome(from, to, start, middle, middle, end, end - start);
  };

  function* merging(from: T[], to: T[], start: number, middle: number, end: number): SortSteps {
    for (let at = start, left = start; at < end; at += STEP) {
      left = mergeSome(from, to, left, middle, middle + at - left, end, STEP);
      yield;
    }
  }

  function* sorting(from: T[], to: T[], start: number, end: number): SortSteps {
    if (end - start <= STEP) {
      sortInto(from, to, start, end);
      yield;
      return;
    }
    const middle = (start + end) >>> 1;
    yield* sorting(to, from, start, middle);
    yield* sorting(to, from, middle, end);
    yield* merging(from, to, start, middle, end);
  }

  function* mergingLists(from: T[], to: T[], starts: number[]): SortSteps {
    if (starts.length <= 2) return;
    const half = starts.length >> 1;
    yield* mergingLists(to, from, starts.slice(0, half + 1));
    yield* mergingLists(to, from, starts.slice(half));
    yield* merging(from, to, starts[0], starts[half], starts[starts.length - 1]);
  }

  return {
    sort: (items) => sorting(items.slice(), items, 0, items.length),
    merge: (items, starts) => mergingLists(items.slice(), items, starts),
  };
}

export const sorterOf = <T>(compare: (a: T, b: T) => number): Sorter<T> =>
  specialise(sorterCode<T>, compare)(compare);
