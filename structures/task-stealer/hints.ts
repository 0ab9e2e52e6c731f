import { inspect } from 'node:util';

/** What is known about a task. */
export interface TaskHints {
  /** Higher runs first, on each rank. The default is 0. */
  priority?: number;
  /** The estimated work, in any unit. A thief gets a share of the total. The default is 1. */
  cost?: number;
  /** What is lost if the task leaves its rank. Thieves get the least first, and never `Infinity`. The default is 0. */
  penalty?: number;
  /** The rank whose pool gets the task. */
  to?: number;
}

/** Checks all hints but `to`, which is checked when the task is sent. */
export function checkHints(hints: TaskHints): void {
  if (typeof hints !== 'object' || hints === null)
    throw new TypeError(`Hints must be an object, such as { priority: 1 }, not ${inspect(hints)}`);
  for (const name in hints) {
    if (name !== 'priority' && name !== 'cost' && name !== 'penalty' && name !== 'to')
      throw new TypeError(`There is no hint '${name}': a task takes priority, cost, penalty, to`);
  }
  const { priority = 0, cost = 1, penalty = 0 } = hints;
  if (typeof priority !== 'number' || Number.isNaN(priority))
    throw new RangeError(`A priority cannot be ${inspect(priority)}`);
  if (!Number.isFinite(cost) || cost < 0)
    throw new RangeError(`A cost must be finite and not negative, not ${inspect(cost)}`);
  if (typeof penalty !== 'number' || !(penalty >= 0))
    throw new RangeError(`A penalty cannot be ${inspect(penalty)}`);
}
