import { setTimeout as delay } from 'node:timers/promises';
import { codec, type Rank } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { sum, timed } from '../harness/contenders.js';
import { checksum, type Input, keyOf } from '../table/inputs.js';
import { crowd } from './crowd.js';

export async function mapInserts(rank: Rank, { count, keys }: Input): Promise<Sample> {
  const map = new Map<number, number>();
  const seconds = await timed(rank, () => {
    for (let i = 0; i < count; i++) {
      const key = keyOf(i, keys);
      map.set(key, (map.get(key) ?? 0) + 1);
    }
  });
  return { seconds, answer: checksum(map) };
}

/** Each rank sends half of the messages to the other, for one handler or for twelve in turn. */
export async function oneWay(
  rank: Rank,
  { count, crowded, handlers = 1 }: Input & { handlers?: number },
): Promise<Sample> {
  if (crowded) await crowd(rank);
  let total = 0;
  const all = Array.from({ length: handlers }, () =>
    rank.handler(codec.u32, (value) => void (total += value)),
  );
  const [first] = all;
  const to = 1 - rank.id;
  const seconds = await timed(rank, async () => {
    if (handlers === 1) await rank.forEach(count / 2, (i) => first.send(to, i & 7));
    else await rank.forEach(count / 2, (i) => all[i % handlers].send(to, i & 7));
    await rank.sync();
  });
  return { seconds, answer: await rank.allReduce(total, sum) };
}

export async function roundTrip(rank: Rank, { count, crowded }: Input): Promise<Sample> {
  if (crowded) await crowd(rank);
  const increment = rank.procedure(codec.u32, codec.u32, (value) => value + 1);
  let answer = 0;
  const seconds = await timed(rank, async () => {
    while (rank.id === 0 && answer < count) answer = await increment.call(1, answer);
  });
  return { seconds, answer };
}

const SWITCHERS = 100;

export async function fiberSwitches(rank: Rank, { count, crowded }: Input): Promise<Sample> {
  if (crowded) await crowd(rank);
  let answer = 0;
  let enabled = SWITCHERS;
  const seconds = await timed(rank, () => {
    const done = rank.suspend('the fibers');
    for (let i = 0; i < SWITCHERS; i++) {
      const fiber = rank.fiber(() => {
        if (++answer === count) done.resume();
        else if (enabled++ < count) fiber.enable();
      });
      fiber.enable();
    }
    return done.promise;
  });
  return { seconds, answer };
}

/** Async functions that each await a promise, which a loop resolves from a queue. */
export async function promiseSwitches(rank: Rank, { count }: Input): Promise<Sample> {
  let answer = 0;
  let queue: (() => void)[] = [];
  const enqueue = (resolve: () => void): number => queue.push(resolve);
  const thread = async (): Promise<void> => {
    for (let i = 0; i < count / SWITCHERS; i++, answer++) await new Promise<void>(enqueue);
  };
  const seconds = await timed(rank, async () => {
    for (let i = 0; i < SWITCHERS; i++) void thread();
    while (queue.length > 0) {
      const ready = queue;
      queue = [];
      for (const resolve of ready) resolve();
      await Promise.resolve();
    }
  });
  return { seconds, answer };
}

/** Rank 0 sends as fast as it can to a handler that is several times slower. */
export async function slowReceiver(rank: Rank, { count }: Input): Promise<Sample> {
  let answer = 0;
  const state = Float64Array.of(1);
  const slow = rank.handler(codec.u32, (value) => {
    for (let i = 0; i < 8; i++) state[0] = Math.sqrt(state[0] + value);
    answer++;
  });
  const seconds = await timed(rank, async () => {
    if (rank.id === 0) await rank.forEach(count, (i) => slow.send(1, i));
    await rank.sync();
  });
  return { seconds, answer: await rank.allReduce(answer, sum), backlog: rank.statistics.peakBacklog };
}

/** The processor time of the whole process, while rank 1 waits at a barrier for rank 0 to wake. */
export async function idle(rank: Rank): Promise<Sample> {
  await delay(500);
  const before = process.cpuUsage();
  const seconds = await timed(rank, async () => {
    if (rank.id === 0) await delay(2000);
    await rank.barrier();
  });
  const { user, system } = process.cpuUsage(before);
  return { seconds, answer: null, percent: (user + system) / 1e4 / seconds };
}
