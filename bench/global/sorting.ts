import { type Rank, sort } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { timed } from '../harness/contenders.js';

/** The answer is the number of descents, and of numbers that are lost. */
export async function sortNumbers(rank: Rank, count: number): Promise<Sample> {
  const numbers = new Float64Array(count / rank.size);
  for (let i = 0; i < numbers.length; i++) numbers[i] = Math.sin(i * rank.size + rank.id);
  let sorted = numbers;
  const seconds = await timed(rank, async () => (sorted = await sort(rank, numbers)));
  let wrong = numbers.length - sorted.length;
  for (let i = 1; i < sorted.length; i++) wrong += Number(sorted[i - 1] > sorted[i]);
  return { seconds, answer: await rank.allReduce(wrong, 'sum') };
}
