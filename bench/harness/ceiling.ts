// The ceiling is what two copies of a sequential program gain when they run at once. They share caches and memory, so it is below 2.
import type { Median, Row, Sample } from './comparison.js';

/** Runs two of a contender at once, and gives the slower's sample. */
export const twiceAtOnce = (contender: () => Promise<Sample>) => async (): Promise<Sample> => {
  const [a, b] = await Promise.all([contender(), contender()]);
  return a.seconds > b.seconds ? a : b;
};

export const rowsOfCeiling = (time: Median<'ranks' | 'plain' | 'twice'>, atLeast: number): Row[] => [
  { what: 'against one thread', value: time('plain') / time('ranks') },
  { what: 'the ceiling', value: (2 * time('plain')) / time('twice') },
  { what: 'of the ceiling', value: time('twice') / time('ranks') / 2, atLeast },
];
