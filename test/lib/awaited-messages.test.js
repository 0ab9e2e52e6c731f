import fc from 'fast-check';
import { codec, Counter, GlobalArray, HashTable, RemoteQueue, Semaphore } from 'multipol';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { forAll, range, total } from '../support/schedules.js';

/** About 100 handlers may be pending. The simulator's timer for the allowance is then a part of the schedule. */
const schedules = fc.record({
  ranks: fc.integer({ min: 1, max: 3 }),
  seed: fc.integer(),
  aggregation: fc.constantFrom(0, 200, undefined),
  channelBytes: fc.constantFrom(1024, undefined),
  backlogLimit: fc.constant(400_000),
});
const COUNT = 1500;
const few = { numRuns: 6 };

/** Each gives the function that a handler awaits for its message. */
const WAITS = {
  'a table': (rank) => {
    const table = new HashTable(rank, { key: codec.u32, value: codec.u32 });
    return (i) => table.get(i);
  },
  'many keys': (rank) => {
    const table = new HashTable(rank, { key: codec.u32, value: codec.u32 });
    return (i) => table.getMany([i, i + 1]);
  },
  'an array': (rank) => {
    const array = new GlobalArray(rank, { type: Uint32Array, length: 64 });
    return (i) => array.get(i % 64);
  },
  'two calls': (rank) => {
    const { call } = rank.procedure(codec.u32, codec.u32, (i) => i);
    return (i) => call(i % rank.size, i).then(() => call(0, i));
  },
  'ten lookups in a row': (rank) => {
    const lookUp = WAITS['a table'](rank);
    return (i) => range(9).reduce((last) => last.then(() => lookUp(i)), lookUp(i));
  },
  'a procedure that awaits a table': (rank) => {
    const lookUp = WAITS['a table'](rank);
    const { call } = rank.procedure(codec.u32, codec.none, async (i) => void (await lookUp(i)));
    return (i) => call(i % rank.size, i);
  },
  'a scheduled procedure': (rank) => {
    const { call } = rank.procedure(codec.u32, codec.u32, (i) => i, { scheduler: 'fifo' });
    return (i) => call(i % rank.size, i);
  },
  'a thread that they spawn': (rank) => {
    const lookUp = WAITS['a table'](rank);
    return (i) => rank.spawn(() => lookUp(i));
  },
  'room in a queue': (rank) => {
    const queue = new RemoteQueue(rank, { item: codec.u32, capacity: 4 });
    void rank.spawn(async () => {
      for (;;) await queue.dequeue();
    });
    return (i) => queue.enqueue(i % rank.size, i);
  },
  'an answer by a handler': (rank) => {
    const waiting = [];
    const answer = rank.handler(codec.u32, (ticket) => waiting[ticket].resume());
    const ask = rank.handler(codec.u32, (ticket, from) => answer.send(from, ticket));
    return (i) => {
      ask.send(i % rank.size, waiting.push(rank.suspend('an answer')) - 1);
      return waiting.at(-1).promise;
    };
  },
};

async function peakOf(schedule, wait, wrap) {
  const main = async (rank) => {
    let [pending, peak, finished] = [0, 0, 0];
    const awaited = WAITS[wait](rank);
    const body = (i) => (
      (peak = Math.max(peak, ++pending)),
      awaited(i).then(() => void (pending--, finished++))
    );
    const { send } = rank.handler(codec.u32, wrap(body));
    await rank.forEach(COUNT, (i) => send((rank.id + 1) % rank.size, i));
    await rank.sync();
    expect(finished).toBe(COUNT);
    return peak;
  };
  return Math.max(...(await simulate(main, { ...schedule, clock: 'virtual' })));
}

describe('handlers stay few when they flood each other and await', () => {
  const bounded = (wait, wrap) =>
    fc.assert(
      fc.asyncProperty(schedules, async (schedule) => {
        expect(await peakOf(schedule, wait, wrap)).toBeLessThan(COUNT / 3);
      }),
      few,
    );
  test.each(Object.keys(WAITS))('%s', (wait) => bounded(wait, (body) => async (i) => await body(i)));
  test('two calls, without being async', () => bounded('two calls', (body) => body));
});

test('what they wait for passes nothing that it must see, and nothing else passes them', () =>
  forAll(schedules, async (schedule) => {
    const main = async (rank) => {
      const next = (rank.id + 1) % rank.size;
      const table = new HashTable(rank, { key: codec.u32, value: codec.u32, onDuplicate: 'sum' });
      const [noted, began] = [new Set(), []];
      let inserted = 0;
      const note = rank.handler(codec.u32, (i) => void noted.add(i));
      const isNoted = rank.procedure(codec.u32, codec.bool, (i) => noted.has(i));
      const look = rank.handler(codec.u32, async (i) => {
        began.push(i);
        const least = inserted;
        expect((await table.get(rank.id)) ?? 0).toBeGreaterThanOrEqual(least);
        note.send(next, i);
        expect(await isNoted.call(next, i)).toBe(true);
      });
      const ended = new Counter(rank);
      const end = rank.handler(codec.none, () => (expect(began).toEqual(range(400)), ended.add(1)));
      await rank.forEach(400, (i) => {
        look.send(next, i);
        if (i % 7 === 0) (table.insert(rank.id, 1), inserted++);
      });
      end.send(next);
      await ended.wait(1);
      await rank.sync();
    };
    await simulate(main, schedule);
  }));

test('a post by one of them still comes after all earlier messages', () =>
  forAll(schedules, async (schedule) => {
    const main = async (rank) => {
      const last = rank.size - 1;
      const semaphore = new Semaphore(rank, { owner: last });
      let began = 0;
      const slow = rank.handler(codec.none, async () => (began++, await rank.forEach(3, () => rank.yield())));
      const start = rank.handler(codec.none, async () => {
        await rank.yield();
        range(400).forEach(() => slow.send(last));
        semaphore.post();
        await rank.yield();
      });
      if (rank.id === 0) start.send(0);
      if (rank.id === last) await semaphore.wait();
      const seen = began;
      await rank.sync();
      return seen;
    };
    expect(total(await simulate(main, schedule))).toBe(400);
  }));
