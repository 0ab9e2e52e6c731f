import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { codec, Counter } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { range } from '../support/schedules.js';

/** Runs `setUp` on one rank, and gives what was logged by the time all had run. */
async function order(setUp, options) {
  const log = [];
  await simulate(
    async (rank) => {
      const start = (label, options) => rank.fiber(() => log.push(label), options).enable();
      await setUp({ rank, start, log });
      for (let turn = 0; turn < 100; turn++) await rank.yield();
    },
    { ranks: 1, clock: 'virtual', ...options },
  );
  return log;
}

function stack() {
  const fibers = [];
  return { deposit: (fiber) => fibers.push(fiber), select: () => fibers.pop() };
}

test('preemptive fibers run at once, urgent ones next, and the rest in order', async () => {
  const log = await order(({ start, log }) => {
    start('first');
    start('second');
    start('urgent', { scheduler: 'urgent' });
    start('preemptive', { scheduler: 'preemptive' });
    log.push('main');
  });
  expect(log).toEqual(['preemptive', 'main', 'urgent', 'first', 'second']);
});

test('the priority scheduler is a stable sort, highest first', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.integer({ min: -3, max: 3 }), { maxLength: 40 }), async (priorities) => {
      const log = await order(({ start }) => priorities.forEach((priority, i) => start(i, { priority })));
      expect(log).toEqual(range(priorities.length).sort((a, b) => priorities[b] - priorities[a]));
    }),
  ));

test("schedulers take turns, a user's among them", async () => {
  const scheduler = stack();
  const log = await order(({ start }) => {
    for (const i of range(3)) start(`stack ${i}`, { scheduler });
    for (const i of range(3)) start(`priority ${i}`, { priority: i });
    for (const i of range(3)) start(`fifo ${i}`);
  });
  expect(log).toEqual(range(3).flatMap((i) => [`stack ${2 - i}`, `priority ${2 - i}`, `fifo ${i}`]));
});

test('a scheduler may hold fibers back, and a deadlock report says so', async () => {
  const inner = stack();
  let open = false;
  const scheduler = { deposit: inner.deposit, select: () => (open ? inner.select() : undefined) };
  await expect(simulate((rank) => rank.spawn(() => {}, { scheduler }), { ranks: 1 })).rejects.toThrow(
    /holds back 1/,
  );
  inner.select();
  const log = await order(async ({ rank, start, log }) => {
    start('held', { scheduler });
    await rank.yield();
    log.push('opening');
    open = true;
  });
  expect(log).toEqual(['opening', 'held']);
});

test('a fiber runs once for any number of enables, and again after it has run', async () => {
  const log = await order(({ rank, log }) => {
    const fiber = rank.fiber(() => log.push('ran') < 3 && fiber.enable());
    fiber.enable();
    fiber.enable();
    rank.fiber(() => log.push('never enabled'));
  });
  expect(log).toEqual(['ran', 'ran', 'ran']);
});

test('a thread resumes through its scheduler, and runs up to its next wait before any other', async () => {
  const log = await order(async ({ rank, log }) => {
    const gate = new Counter(rank);
    const nested = async (depth) => (depth === 0 ? await gate.wait(1) : await nested(depth - 1));
    const threads = [1, 3, 2].map((priority) =>
      rank.spawn(() => nested(priority * 5).then(() => log.push(priority)), { priority }),
    );
    await delay(1);
    gate.add();
    await Promise.all(threads);
  });
  expect(log).toEqual([3, 2, 1]);
});

test("the running thread and its category are known across Node's timers and library waits", async () => {
  const log = await order(
    async ({ rank, log }) => {
      const note = () => log.push(`${rank.thread?.name} ${rank.category}`);
      const body = async () => {
        await delay(2);
        await rank.yield();
        rank.fiber(note, { scheduler: 'preemptive' }).enable();
        note();
      };
      await Promise.all([
        rank.spawn(body, { name: 'a', category: 'x' }),
        rank.spawn(body, { name: 'b', category: 'y' }),
      ]);
      rank.thread.category = 'ending';
      note();
      rank.handler(codec.none, note, { category: 'served' }).send(0);
    },
    { clock: 'real' },
  );
  expect(log).toEqual(['undefined x', 'a x', 'undefined y', 'b y', 'main ending', 'undefined served']);
});

test('a counter wakes each waiter at its value', async () => {
  const log = await order(async ({ rank, log }) => {
    const counter = new Counter(rank);
    for (const target of [5, 0, 2])
      void counter.wait(target).then(() => log.push(`${target} at ${counter.value}`));
    counter.when(
      3,
      rank.fiber(() => log.push(`fiber at ${counter.value}`)),
    );
    for (const value of [0, 1, 2, 4]) {
      counter.value = value;
      await rank.yield();
    }
    counter.add(3);
    expect(() => counter.wait(NaN)).toThrow(/NaN/);
  });
  expect(log).toEqual(['0 at 0', '2 at 2', 'fiber at 4', '5 at 7']);
});

test('a suspension settles once', () =>
  order(async ({ rank }) => {
    const [kept, failed] = [rank.suspend('a'), rank.suspend('b')];
    kept.resume(1);
    kept.fail(new Error('late'));
    failed.fail(new Error('first'));
    failed.resume(2);
    expect(await Promise.allSettled([kept.promise, failed.promise])).toMatchObject([
      { value: 1 },
      { reason: { message: 'first' } },
    ]);
  }));

test('forEach takes counts, iterables and async bodies, and lets other fibers run', async () => {
  const log = await order(async ({ rank, start, log }) => {
    start('other');
    await rank.forEach(100_000, (i) => i === 99_999 && log.push(i));
    await rank.forEach(0, () => log.push('never'));
    await rank.forEach(new Set([3, 1]), (wait) => delay(wait).then(() => log.push(wait)));
    function* items() {
      try {
        yield 'item';
      } finally {
        log.push('closed');
      }
    }
    await expect(rank.forEach(items(), (item) => item.no.such)).rejects.toThrow(TypeError);
    for (const bad of [-1, 2.5, NaN, {}])
      await expect(rank.forEach(bad, () => {})).rejects.toThrow(/forEach takes/);
  });
  expect(log).toEqual(['other', 99_999, 3, 1, 'closed']);
});

test('an unknown scheduler is refused', () =>
  order(({ rank }) =>
    expect(() => rank.fiber(() => {}, { scheduler: 'lifo' })).toThrow(/'urgent'.*not 'lifo'/),
  ));
