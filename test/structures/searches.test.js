import fc from 'fast-check';
import { codec, forkJoin, HashTable, parallelFor } from 'multipol';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { ascending, forAll, range, rejection, schedules, sum, total } from '../support/schedules.js';

const { f64, string, u32 } = codec;
const NUMBERS = { task: u32, result: f64 };

describe('parallelFor', () => {
  test('runs every index once, again and again, whether or not its bodies wait', () =>
    forAll(
      schedules(),
      fc.array(fc.tuple(fc.nat(600), fc.nat(5)), { maxLength: 3 }),
      async (schedule, loops) => {
        const seen = loops.map(() => []);
        await simulate(async (rank) => {
          for (const [i, [count, every]] of loops.entries()) {
            const later = async (index) => (await rank.yield(), seen[i].push(index));
            const body = (index) =>
              index < count / 4 && index % every === 0 ? later(index) : seen[i].push(index);
            expect(await parallelFor(rank, count, body)).toBeUndefined();
            expect(seen[i]).toHaveLength(count);
          }
        }, schedule);
        expect(seen.map(ascending)).toEqual(loops.map(([count]) => range(count)));
      },
    ));

  test('slow bodies that all start on one rank are shared', async () => {
    const main = async (rank) => {
      let slow = 0;
      await parallelFor(rank, 400, (i) => i < 100 && (slow++, rank.forEach(3000, () => {})));
      return slow;
    };
    for (const slow of await simulate(main, { ranks: 4 })) expect(slow).toBeGreaterThan(3);
  });

  test('a stop ends a loop of any length, and all ranks get what the lowest stopper has found', () =>
    forAll(schedules(), fc.nat(3000), async (schedule, wanted) => {
      const stoppers = [];
      const main = (rank) => {
        let hasStopped = false;
        const firstOf = (id) => id * Math.floor(2 ** 52 / rank.size) + Math.min(id, 2 ** 52 % rank.size);
        return parallelFor(rank, 2 ** 52, (i, stop) => {
          if (hasStopped) throw new Error('A body has started after a stop on its rank');
          if (rank.id % 2 === 0 && i === firstOf(rank.id) + wanted) {
            hasStopped = stoppers.push(rank.id) > 0;
            stop(new Set([rank.id]));
            stop('later');
          }
        });
      };
      const results = await simulate(main, schedule);
      expect(results).toEqual(results.map(() => new Set([Math.min(...stoppers)])));
    }));

  test('what its bodies send is held back, and is covered by a sync', () =>
    forAll(schedules(4), async (schedule) => {
      await simulate(async (rank) => {
        const table = new HashTable(rank, { key: u32, value: u32, onDuplicate: 'sum' });
        await parallelFor(rank, 700, (i) => table.insert(i % 7, 1));
        await table.sync();
        expect(await table.getMany(range(7))).toEqual(Array(7).fill(100));
      }, schedule);
    }));

  test('ranks that differ in the count are told so', async () => {
    const error = await rejection(
      simulate((rank) => parallelFor(rank, 10 + rank.id, () => {}), { ranks: 2 }),
    );
    expect(error.name).toBe('AlignmentError');
    expect(error.message).toMatch(/parallelFor\(10\)/);
    expect(error.message).toMatch(/parallelFor\(11\)/);
  });
});

/** A task is its path. It yields up to three times, and each round depends on the results of the one before. */
function treeOf(seed, depth) {
  const draw = (text, below) =>
    ([...text].reduce((x, c) => Math.imul(x ^ c.charCodeAt(0) ^ (x >>> 13), 0x2c1b3c6d), seed) >>> 8) % below;
  return function* (path) {
    let value = draw(path, 1000);
    for (let rounds = path.length > depth ? 0 : draw(`${path}?`, 4); rounds > 0; rounds--) {
      const results = yield range(draw(path + value, 5)).map(
        (i) => path + String.fromCharCode(65 + draw(`${i} ${value}`, 50)),
      );
      value = results.reduce((a, b) => (31 * a + b) % 1_000_003, value + 1);
    }
    return value;
  };
}

/** The sequential meaning of a body. */
function recursively(body, task) {
  const running = body(task);
  let step = running.next();
  while (!step.done) step = running.next(step.value.map((child) => recursively(body, child)));
  return step.value;
}

/** Counts the tasks that start, and checks that each has ended by the time that `open` is read, after its children on the same rank. */
function watched(body) {
  const watch = { started: 0, open: new Map() };
  watch.body = function* (task, stop) {
    watch.started++;
    watch.open.set(task, (watch.open.get(task) ?? 0) + 1);
    try {
      return yield* body(task, stop);
    } finally {
      if (watch.open.get(task) === 1) watch.open.delete(task);
      else watch.open.set(task, watch.open.get(task) - 1);
    }
  };
  return watch;
}

const PATHS = { task: string, result: u32 };
const trees = fc.tuple(fc.integer(), fc.nat(5)).map(([seed, depth]) => treeOf(seed, depth));
function* fibonacci(n) {
  return n < 2 ? n : total(yield [n - 1, n - 2]);
}

describe('forkJoin', () => {
  test('any tree gives the sequential result, and runs each task once', () =>
    forAll(schedules(), fc.array(trees, { minLength: 1, maxLength: 2 }), async (schedule, bodies) => {
      const [sequential, parallel] = [bodies.map(watched), bodies.map(watched)];
      const expected = sequential.map(({ body }) => recursively(body, ''));
      const main = async (rank) => {
        const results = [];
        for (const { body } of parallel)
          results.push(await forkJoin(rank, rank.id === 0 ? '' : 'x', PATHS, body));
        return results;
      };
      for (const results of await simulate(main, schedule)) expect(results).toEqual(expected);
      expect(parallel.map(({ started }) => started)).toEqual(sequential.map(({ started }) => started));
    }));

  test('one rank goes depth first, in the order of the arrays', async () => {
    const orders = [[], []];
    const noting = (order) => (task) => (order.push(task), fibonacci(task));
    recursively(noting(orders[0]), 9);
    await simulate((rank) => forkJoin(rank, 9, NUMBERS, noting(orders[1])), { ranks: 1 });
    expect(orders[1]).toEqual(orders[0]);
  });

  test('all ranks get work, of a wide tree and of one that is deeper than the call stack', async () => {
    const wide = function* (n) {
      return n > 0 ? total(yield Array(n).fill(0)) : 1;
    };
    const comb = function* (n) {
      return n > 0 ? total(yield [n - 1, 0]) : 1;
    };
    for (const [body, leaves] of [
      [wide, 200_000],
      [comb, 200_001],
    ]) {
      const main = async (rank) => {
        let tasks = 0;
        return [await forkJoin(rank, 200_000, NUMBERS, (n) => (tasks++, body(n))), tasks > 100];
      };
      expect(await simulate(main, { ranks: 3 })).toEqual(Array(3).fill([leaves, true]));
    }
  });

  test('tasks may all yield one array, which they fill again', () =>
    forAll(schedules(3), async (schedule) => {
      const children = [];
      const body = function* (n) {
        children.splice(0, 2, 2 * n, 2 * n + 1);
        return n < 64 ? total(yield children) : n;
      };
      for (const result of await simulate((rank) => forkJoin(rank, 1, NUMBERS, body), schedule))
        expect(result).toBe(total(range(64).map((i) => 64 + i)));
    }));

  test('named searches run side by side, in any order', () =>
    forAll(schedules(4), async (schedule) => {
      await simulate(async (rank) => {
        const roots = rank.id % 2 === 0 ? [10, 11] : [11, 10];
        const all = roots.map((n) =>
          rank.spawn(() => forkJoin(rank, n, { ...NUMBERS, name: `${n}` }, fibonacci)),
        );
        expect(await Promise.all(all)).toEqual(roots.map((n) => (n === 10 ? 55 : 89)));
      }, schedule);
    }));

  test('a stop ends a tree without end, closes every task, and leaves the ranks fit for another', () =>
    forAll(schedules(), fc.nat(400), async (schedule, limit) => {
      let steps = 0;
      const watch = watched(function* (depth, stop) {
        for (;;) {
          if (steps++ === limit) stop(limit);
          yield Array((depth + steps) % 4).fill(depth + 1);
        }
      });
      await simulate(async (rank) => {
        expect(await forkJoin(rank, 0, NUMBERS, watch.body)).toBe(limit);
        expect(watch.open.size).toBe(0);
        expect(await forkJoin(rank, 8, NUMBERS, fibonacci)).toBe(21);
      }, schedule);
    }));

  test('a task is closed before its parent', async () => {
    const closed = [];
    const body = function* (depth, stop) {
      try {
        if (depth === 5) stop(0);
        yield depth % 2 === 0 ? [depth + 1] : [depth + 1, depth + 1];
      } finally {
        closed.push(depth);
      }
    };
    await simulate((rank) => forkJoin(rank, 0, NUMBERS, body), { ranks: 1 });
    expect(closed).toEqual([5, 4, 3, 2, 1, 0]);
  });

  test('a timer that stops it about when it ends gives all ranks the same one of the two results', () =>
    forAll(schedules(4), fc.double({ min: 0, max: 8, noNaN: true }), async (schedule, delay) => {
      const main = async (rank) => {
        let isSet = false;
        const first = await forkJoin(rank, 7, NUMBERS, (n, stop) => {
          if (!isSet) setTimeout(stop, delay, -1);
          isSet = true;
          return fibonacci(n);
        });
        return [first, await forkJoin(rank, 9, NUMBERS, fibonacci)];
      };
      const results = await simulate(main, { ...schedule, clock: 'virtual' });
      expect([13, -1]).toContain(results[0][0]);
      expect(results).toEqual(results.map(() => [results[0][0], 34]));
    }));
});

describe('a throw', () => {
  class Refusal extends RangeError {}
  function refuse(at) {
    throw Object.assign(new Refusal(`no ${at}`), { at });
  }

  test.each([
    [
      'a task',
      (rank, count) => {
        const watch = watched(function* (n) {
          count(n);
          const result = yield* fibonacci(n);
          count(n);
          return result;
        });
        return forkJoin(rank, 11, NUMBERS, watch.body).finally(() => expect(watch.open.size).toBe(0));
      },
    ],
    ['a body', (rank, count) => parallelFor(rank, 500, count)],
    ['an async body', (rank, count) => parallelFor(rank, 500, async (i) => (await rank.yield(), count(i)))],
  ])('in %s reaches all ranks with its line, and nothing runs after it', (_, search) =>
    forAll(schedules(), fc.nat(400), async (schedule, limit) => {
      let calls = 0;
      const count = () => calls++ === limit && refuse(limit);
      await simulate(async (rank) => {
        const error = await rejection(search(rank, count));
        const before = calls;
        expect(error).toBeInstanceOf(RangeError);
        expect(error).toMatchObject({ message: `no ${limit}`, at: limit });
        expect(error.stack).toMatch(/at refuse .*searches\.test\.js/);
        expect(await rank.allReduce(Number(error instanceof Refusal), sum)).toBe(1);
        await rank.sync();
        expect(calls).toBe(before);
      }, schedule);
    }),
  );

  test('in a `finally` after a stop is not lost', async () => {
    const body = function* (n, stop) {
      try {
        if (n === 0) stop(1);
        yield [0];
      } finally {
        if (n === 1) refuse('end');
      }
    };
    const messages = await simulate(
      async (rank) => (await rejection(forkJoin(rank, 1, NUMBERS, body))).message,
      { ranks: 2 },
    );
    expect(messages).toEqual(['no end', 'no end']);
  });
});

test.each([
  [(rank) => parallelFor(rank, '10', () => {}), /count of parallelFor must be a whole number/],
  [(rank) => parallelFor(rank, -1, () => {}), /count of parallelFor/],
  [() => parallelFor(10, () => {}), /takes the rank, a count and a function/],
  [(rank) => parallelFor(rank, 1, () => {}, { grain: 4 }), /no option 'grain'/],
  [(rank) => parallelFor(rank, 9, () => parallelFor(rank, 9, () => {})), /cannot be called from a task/],
  [(rank) => parallelFor(rank, 9, (_, stop) => stop(() => {})), /could not be cloned/],
  [
    (rank) => parallelFor(rank, 2, async () => (await rank.yield(), parallelFor(rank, 9, () => {}))),
    /cannot be called from a task/,
  ],
  [(rank) => parallelFor(rank, 9, fibonacci), /cannot be a function\*/],
  [
    (rank) => forkJoin(rank, 1, NUMBERS, (n, stop) => (stop(), fibonacci(n))),
    /does not fit f64.*the value given to stop/,
  ],
  [(rank) => forkJoin(rank, 1, fibonacci), /takes the rank, the first task/],
  [(rank) => forkJoin(rank, 1, null, fibonacci), /takes the rank, the first task/],
  [(rank) => forkJoin(rank, 1, { task: u32 }, fibonacci), /result of forkJoin.*codec/],
  [(rank) => forkJoin(rank, 1, NUMBERS, (n) => n), /must be a function\*, but it has returned 1/],
  [(rank) => forkJoin(rank, 1, NUMBERS, async (n) => n), /cannot be async/],
  [
    (rank) =>
      forkJoin(rank, 1, NUMBERS, async function* () {
        yield [];
      }),
    /cannot be async/,
  ],
  [
    (rank) =>
      forkJoin(rank, 1, NUMBERS, function* () {
        yield 7;
      }),
    /must yield an array of its children, not 7/,
  ],
  [
    (rank) =>
      forkJoin(rank, 1, NUMBERS, function* (n) {
        return n === 1 ? total(yield [0.5]) : 0;
      }),
    /0.5 does not fit u32.*a task/,
  ],
  [
    (rank) =>
      forkJoin(rank, 1, NUMBERS, function* (n) {
        if (n === 1) return (yield [0]).length;
      }),
    /undefined does not fit f64.*a task's result/,
  ],
])('a mistake is named (%#)', async (mistake, message) => {
  const main = async (rank) => (await rejection((async () => mistake(rank))())).message;
  for (const text of await simulate(main, { ranks: 2 })) expect(text).toMatch(message);
});
