import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { forAll, range, schedules } from '../support/schedules.js';

/** Changes its left operand, as users' operators do. */
const append = (left, right) => (left.push(...right), left);

test('collectives agree with a sequential fold on any number of ranks', () =>
  forAll(schedules(90), async (options) => {
    const ids = range(options.ranks);
    const root = Math.abs(options.seed) % options.ranks;
    const results = await simulate(async (rank) => {
      const own = [rank.id];
      const pending = [
        rank.allReduce(own, append),
        rank.scan(own, append),
        rank.allGather(own),
        rank.broadcast(own, root),
      ];
      own.push('changed after the call');
      return Promise.all(pending);
    }, options);
    expect(results).toEqual(ids.map((id) => [ids, range(id + 1), ids.map((other) => [other]), [root]]));
  }));

test('no rank leaves a barrier before all have come', () =>
  forAll(schedules(20), async (options) => {
    let arrivals = 0;
    await simulate(async (rank) => {
      for (const round of [1, 2, 3]) {
        await rank.forEach((rank.id * round * 37) % 200, () => {});
        arrivals++;
        await rank.barrier();
        expect(arrivals).toBeGreaterThanOrEqual(round * rank.size);
      }
    }, options);
  }));

test('a root that is no rank and a value that cannot be sent are refused at the call', () =>
  simulate(async (rank) => {
    await expect(rank.broadcast(1, 2)).rejects.toThrow(/root.*0 to 1, not 2/);
    await expect(rank.allGather(() => {})).rejects.toThrow(/could not be cloned/);
    expect(await rank.broadcast(undefined)).toBeUndefined();
  }));

const NAMED = {
  sum: (a, b) => a + b,
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b),
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};

test('a named operation reduces numbers, bigints and typed arrays, and changes no input', () =>
  forAll(
    schedules(12),
    fc.constantFrom(...Object.keys(NAMED)),
    fc.array(fc.bigInt(-(2n ** 40n), 2n ** 40n), { minLength: 12, maxLength: 12 }),
    async (options, name, values) => {
      const over = (of) => values.slice(0, options.ranks).map(of).reduce(NAMED[name]);
      const [wide, short] = [over((x) => x), Number(over((x) => x % 1000n))];
      const results = await simulate(async (rank) => {
        const own = values[rank.id];
        const array = Int16Array.of(7, Number(own % 1000n)).subarray(1);
        const reduced = [];
        for (const value of [Number(own), own, BigInt64Array.of(own), array])
          reduced.push(await rank.allReduce(value, name));
        expect(array[0]).toBe(Number(own % 1000n));
        return reduced;
      }, options);
      for (const reduced of results)
        expect(reduced).toEqual([Number(wide), wide, BigInt64Array.of(wide), Int16Array.of(short)]);
    },
  ));

test.each([
  [() => [1, 'mean'], /takes a function, 'sum', 'min', 'max', 'or' or 'xor', not 'mean'/],
  [() => [[1, 2], 'sum'], /combines numbers, bigints or typed arrays/],
  [() => ['1', 'sum'], /combines numbers, bigints or typed arrays/],
  [() => [1.5, 'or'], /cannot combine 1.5/],
  [() => [new Float32Array(1), 'xor'], /cannot combine a Float32Array/],
  [() => [Uint8Array.of(0, 200), 'sum'], /The sum 400 at index 1 does not fit a Uint8Array/],
  [() => [Int8Array.of(100), 'sum'], /does not fit an Int8Array/],
  [(id) => [new Int32Array(id), 'sum'], /an Int32Array of 0 on one rank/],
  [
    (id) => [new Float64Array(1 + id), 'sum'],
    /a Float64Array of 1 on one rank, and a Float64Array of 2 on another/,
  ],
  [(id) => [id ? 1n : 1, 'max'], /a number on one rank, and a bigint on another/],
  [(id) => [1, id ? 'min' : 'max'], /allReduce\(\) by 'm/],
])('a named operation refuses what it cannot combine (%#)', (argsOf, message) =>
  expect(simulate((rank) => rank.allReduce(...argsOf(rank.id)))).rejects.toThrow(message),
);
