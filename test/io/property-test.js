import fc from 'fast-check';
import { test } from 'vitest';

/** The number of runs that the environment's `RUNS` asks of an ordinary property. */
export const RUNS = fc.readConfigureGlobal().numRuns;

/**
 * Declares a costly property as two tests: a quick one with a third of the runs, and a slow one with all of them.
 * @param parts The arbitraries, and last the predicate.
 */
export function propertyTest(name, runs, ...parts) {
  const check = (numRuns) => () => fc.assert(fc.asyncProperty(...parts), { numRuns });
  test(name, check(Math.ceil(runs / 3)));
  test(`${name}, in all ${runs} runs`, { tags: ['slow'] }, check(runs));
}
