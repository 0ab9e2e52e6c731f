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
