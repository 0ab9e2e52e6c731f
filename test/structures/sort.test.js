import fc from 'fast-check';
import { codec, sort } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { forAll, range, schedules } from '../support/schedules.js';

const pair = codec.tuple(codec.u32, codec.string);
const byKey = (a, b) => a[0] - b[0];

test('the stretches together are a stable sort, and about equally long however many items are equal', () =>
  forAll(
    schedules(6),
    fc.array(fc.constantFrom(0, 1, 30, 700), { minLength: 6, maxLength: 6 }),
    fc.constantFrom(1, 3, 1000),
    async (options, lengths, keys) => {
      const parts = range(options.ranks).map((id) =>
        range(lengths[id]).map((i) => [(i * 7919 + id) % keys, `${id} ${i}`]),
      );
      const stretches = await simulate((rank) => sort(rank, parts[rank.id], pair, byKey), options);
      expect(stretches.flat().join() === parts.flat().sort(byKey).join()).toBe(true);
      const even = parts.flat().length / options.ranks;
      for (const { length } of stretches) expect(Math.abs(length - even)).toBeLessThanOrEqual(1 + 0.1 * even);
    },
  ));

test('an item that does not fit is refused', () =>
  expect(simulate((rank) => sort(rank, [1, -1], codec.u32, (a, b) => a - b))).rejects.toThrow(
    '-1 does not fit u32',
  ));

test('the comparison decides where undefined goes', async () => {
  const compare = (a, b) => (a ?? -1) - (b ?? -1);
  const stretches = await simulate((rank) =>
    sort(rank, [rank.id, undefined], codec.optional(codec.u8), compare),
  );
  expect(stretches.flat()).toEqual([undefined, undefined, 0, 1]);
});

test('long lists are sorted stably, in order or not', () =>
  forAll(
    schedules(3),
    fc.integer({ min: 1000, max: 4500 }),
    fc.constantFrom(1, 7919, -1),
    async (options, length, stride) => {
      const parts = range(options.ranks).map((id) =>
        range(length + id).map((i) => [((5000 + i * stride + id) % 5003) >> 1, `${id} ${i}`]),
      );
      const stretches = await simulate((rank) => sort(rank, parts[rank.id], pair, byKey), options);
      expect(stretches.flat().join() === parts.flat().sort(byKey).join()).toBe(true);
    },
  ));

test('a rank answers the others while it sorts', async () => {
  const items = range(50_000).map((i) => (i * 7919) % 50_021);
  const [total, atAnswer] = await simulate(
    async (rank) => {
      let comparisons = 0;
      const ask = rank.procedure(codec.none, codec.u32, () => comparisons);
      const compare = (a, b) => (comparisons++, a - b);
      let answer = 0;
      while (rank.id === 1 && answer === 0) answer = await ask.call(0);
      await sort(rank, rank.id === 0 ? items : [], codec.u32, compare);
      return rank.id === 0 ? comparisons : answer;
    },
    { ranks: 2 },
  );
  expect(atAnswer).toBeLessThan(0.9 * total);
});
