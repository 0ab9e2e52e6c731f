import { setTimeout as delay } from 'node:timers/promises';
import { codec, HashTable } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test, vi } from 'vitest';
import { range, sum } from '../support/schedules.js';

/** Everything that happened, on all ranks, in the order in which it did. */
async function history(seed) {
  const events = [];
  const results = await simulate(
    async (rank) => {
      const handler = rank.handler(codec.u32, (i, from) => events.push(`${from}>${rank.id}:${i}`));
      await rank.forEach(40, (i) => handler.send(i % rank.size, i));
      await rank.sync();
      return rank.statistics;
    },
    { ranks: 4, seed },
  );
  return JSON.stringify([events, results]);
}

test('a seed replays exactly, even beside other simulations, and other seeds differ', async () => {
  const together = await Promise.all(range(30).map(history));
  for (const seed of range(30)) expect(await history(seed)).toBe(together[seed]);
  expect(new Set(together).size).toBe(30);
});

test('a search over seeds finds every order of arrival, and a message that is overtaken', async () => {
  const orders = new Set();
  for (const seed of range(150)) {
    const order = [];
    const main = (rank) => {
      const note = rank.handler(codec.string, (label) => order.push(label));
      const relay = rank.handler(codec.none, () => note.send(0, 'relayed'));
      if (rank.id === 1) [note.send(0, 'direct'), relay.send(2)];
      if (rank.id === 3) note.send(0, 'other');
    };
    await simulate(main, { ranks: 4, seed });
    orders.add(order.join());
  }
  expect(orders.size).toBe(6);
});

async function holds(ranks) {
  const main = async (rank) => {
    const table = new HashTable(rank, { key: codec.u32, value: codec.u32, onDuplicate: sum });
    for (const step of range(5)) table.insert((rank.id + step * 211) % ranks, 1);
    await table.sync();
    return [await table.get(rank.id), await rank.scan(1, sum)];
  };
  expect(await simulate(main, { ranks })).toEqual(range(ranks).map((id) => [5, id + 1]));
}

test('it holds 100 ranks', () => holds(100));
test('it holds 1,000 ranks', { tags: ['slow'] }, () => holds(1000));

test('a deadlock among many ranks is reported briefly', async () => {
  const main = (rank) => (rank.id === 77 ? undefined : rank.barrier());
  await expect(simulate(main, { ranks: 200 })).rejects.toThrow(
    /^.*\n +ranks 0-76, 78-199:\n.*\n +rank 77:\n.*$/,
  );
});

test('a thread may await a promise of the test', async () => {
  const outside = delay(200, 'late');
  expect(await simulate(() => outside)).toEqual(['late', 'late']);
});

test('it runs under fake timers', async () => {
  vi.useFakeTimers();
  try {
    expect(await simulate((rank) => rank.allReduce(1, sum))).toEqual([2, 2]);
  } finally {
    vi.useRealTimers();
  }
});

test('it leaves the process as it found it', async () => {
  const state = () => [
    process.exit,
    ...['uncaughtException', 'unhandledRejection'].map((name) => process.listeners(name)),
  ];
  const before = state();
  let ticks = 0;
  await simulate(() => void setInterval(() => ticks++, 20));
  const atEnd = ticks;
  await delay(60);
  expect([ticks, state()]).toEqual([atEnd, before]);
});
