import { codec, type Rank, sort } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { timed } from '../harness/contenders.js';

interface Event {
  readonly time: number;
  readonly user: number;
}

export interface Input {
  readonly count: number;
  /** `plain` is the language's own sort, for one rank. */
  readonly way: 'plain' | 'ranks' | 'by';
}

/** The answer is the number of descents, and of items that are lost. */
async function check(rank: Rank, seconds: number, given: number, sorted: ArrayLike<number>): Promise<Sample> {
  let wrong = given - sorted.length;
  for (let i = 1; i < sorted.length; i++) wrong += Number(sorted[i - 1] > sorted[i]);
  return { seconds, answer: await rank.allReduce(wrong, 'sum') };
}

function numbersOf(rank: Rank, count: number): Float64Array {
  const numbers = new Float64Array(count / rank.size);
  for (let i = 0; i < numbers.length; i++) numbers[i] = Math.sin(i * rank.size + rank.id);
  return numbers;
}

export async function sortNumbers(rank: Rank, { count, way }: Input): Promise<Sample> {
  const numbers = numbersOf(rank, count);
  let sorted = numbers;
  const seconds = await timed(
    rank,
    async () => (sorted = way === 'plain' ? numbers.sort() : await sort(rank, numbers)),
  );
  return check(rank, seconds, numbers.length, sorted);
}

export async function sortEvents(rank: Rank, { count, way }: Input): Promise<Sample> {
  const events = Array.from(numbersOf(rank, count), (time, user): Event => ({ time, user }));
  const event = codec.struct<Event>({ time: codec.f64, user: codec.u32 });
  const compare = (a: Event, b: Event): number => a.time - b.time;
  let sorted = events;
  const seconds = await timed(rank, async () => {
    if (way === 'plain') events.sort(compare);
    else
      sorted = await (way === 'by'
        ? sort(rank, events, event, { by: ({ time }) => time })
        : sort(rank, events, event, compare));
  });
  return check(
    rank,
    seconds,
    events.length,
    sorted.map(({ time }) => time),
  );
}
