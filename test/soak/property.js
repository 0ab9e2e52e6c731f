import { appendFileSync } from 'node:fs';
import fc from 'fast-check';

const BATCH = 50;

/**
 * Checks a property for some seconds, so that one with large inputs does not take the time of all others, and logs on how many
 * schedules it has held. A property that takes no schedule gets one batch.
 */
export async function soak(parts) {
  const { expect } = await import('vitest');
  const predicate = parts.at(-1);
  let count = 0;
  const property = fc.asyncProperty(...parts.slice(0, -1), (...values) => {
    if (values.some((value) => value?.seed !== undefined)) count++;
    return predicate(...values);
  });
  const seeds = fc.sample(fc.noBias(fc.integer()), 1000);
  const end = performance.now() + 1000 * Number(process.env.SOAK_SECONDS);
  do await fc.assert(property, { seed: seeds.pop(), numRuns: BATCH });
  while (count > 0 && seeds.length > 0 && performance.now() < end);
  if (count > 0)
    appendFileSync(process.env.SOAK_LOG, `${JSON.stringify([expect.getState().currentTestName, count])}\n`);
}
