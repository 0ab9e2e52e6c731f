import { InputError } from '../../io/text/input-error.js';
import type { Interval } from './bisection.js';
import type { SturmSequence } from './sturm.js';

/** Which eigenvalues are wanted. The default is all. */
export interface Selection {
  /** Those from the first value up to, and not including, the second. */
  readonly values?: readonly [number, number];
  /** Those from the first to the last in ascending order, counted from 1. */
  readonly indices?: readonly [number, number];
}

export interface Plan {
  /** An interval for each block that has wanted eigenvalues. */
  readonly intervals: Interval[];
  /** How many of the matrix's eigenvalues are below the intervals. */
  readonly below: number;
}

function between(sturm: SturmSequence, low: number, high: number): Plan {
  let below = 0;
  const intervals = sturm.blocks.flatMap((rows, block) => {
    sturm.lanes.shifts.set([low, high]);
    sturm.evaluate(rows);
    const [first, last] = sturm.lanes.counts;
    below += first;
    return last > first ? { block, low, high, first, last } : [];
  });
  return { intervals, below };
}

/** Two close values with at most `count` eigenvalues below the first, and more below the second. */
function straddle(sturm: SturmSequence, count: number): [number, number] {
  let [low, high] = [-sturm.bound, sturm.bound];
  while (high - low > 4 * Number.EPSILON * sturm.bound) {
    const middle = (low + high) / 2;
    if (between(sturm, middle, middle).below <= count) low = middle;
    else high = middle;
  }
  return [low, high];
}

/** For indices the intervals may have a few eigenvalues too many, where a cluster lies across an end. */
export function plan(sturm: SturmSequence, order: number, { values, indices }: Selection): Plan {
  const { bound } = sturm;
  if (indices !== undefined) {
    if (indices[1] > order)
      throw new InputError(`there is no eigenvalue number ${indices[1]}: the matrix has ${order}`);
    return between(sturm, straddle(sturm, indices[0] - 1)[0], straddle(sturm, indices[1] - 1)[1]);
  }
  const [low, high] = values?.map((value) => Math.min(bound, Math.max(-bound, sturm.scale(value)))) ?? [
    -bound,
    bound,
  ];
  return between(sturm, low, high);
}
