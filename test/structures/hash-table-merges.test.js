// The merges that have names, against arithmetic in JavaScript.
import fc from 'fast-check';
import { codec, HashTable } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { kernelKinds, withKernels } from '../support/kernels.js';
import { forAll, rejection, schedules } from '../support/schedules.js';

const integers = (bits, isSigned) => {
  const [least, most] = isSigned ? [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n] : [0n, 2n ** bits - 1n];
  const of = bits === 64n ? BigInt : Number;
  const values = fc.oneof(
    { weight: 8, arbitrary: fc.bigInt(least / 16n, most / 16n) },
    fc.bigInt(least, most),
  );
  return {
    values: values.map(of),
    fits: (x) => x >= least && x <= most,
    wrap: (x) => of((isSigned ? BigInt.asIntN : BigInt.asUintN)(Number(bits), x)),
  };
};
const SCALARS = {
  ...Object.fromEntries(
    [8n, 16n, 32n, 64n].flatMap((bits) => [
      [`u${bits}`, integers(bits, false)],
      [`i${bits}`, integers(bits, true)],
    ]),
  ),
  f32: {
    values: fc.float(),
    round: Math.fround,
    fits: (x, a, b) => Number.isFinite(x) || !Number.isFinite(a + b),
  },
  f64: { values: fc.double(), fits: () => true },
};

function merged(name, type, a, b) {
  const { fits, wrap, round = (x) => x } = SCALARS[type];
  if (name === 'or') return wrap(BigInt(a) | BigInt(b));
  if (name !== 'sum') return typeof a === 'number' ? Math[name](a, b) : a < b === (name === 'min') ? a : b;
  if (!fits(round(a + b), a, b)) throw new RangeError('overflow');
  return round(a + b);
}

const cases = fc.constantFrom('sum', 'min', 'max', 'or').chain((name) =>
  fc
    .array(fc.constantFrom(...Object.keys(SCALARS).filter((type) => name !== 'or' || type[0] !== 'f')), {
      minLength: 1,
      maxLength: 3,
    })
    .chain((types) =>
      fc.record({
        name: fc.constant(name),
        types: fc.constant(types),
        inserts: fc.array(fc.tuple(fc.nat(7), fc.tuple(...types.map((type) => SCALARS[type].values))), {
          maxLength: 30,
          size: 'max',
        }),
      }),
    ),
);

test('a named merge works field by field, and a sum that does not fit fails the run', () =>
  fc.assert(
    fc.asyncProperty(schedules(3), cases, kernelKinds, async (options, { name, types, inserts }, kernels) => {
      // One field stands alone. Others are nested, and packed at odd places.
      const [first, ...rest] = types.map((type) => codec[type]);
      const value = rest.length === 0 ? first : codec.struct({ first, rest: codec.tuple(...rest) });
      const shaped = ([one, ...others]) => (rest.length === 0 ? one : { first: one, rest: others });
      const main = async (rank) => {
        const table = new HashTable(rank, { key: codec.u32, value, onDuplicate: name });
        if (rank.id === 0) for (const [key, fields] of inserts) table.insert(key, shaped(fields));
        await table.sync();
        return [...table.localEntries()];
      };
      const run = () => withKernels(kernels, () => simulate(main, options));
      const model = new Map();
      try {
        for (const [key, fields] of inserts)
          model.set(key, model.get(key)?.map((old, i) => merged(name, types[i], old, fields[i])) ?? fields);
      } catch {
        return void expect((await rejection(run())).message).toMatch(
          /RangeError: .* does not fit [uif]\d+: it is the sum/,
        );
      }
      expect(new Map((await run()).flat())).toEqual(
        new Map([...model].map(([key, fields]) => [key, shaped(fields)])),
      );
    }),
    { numRuns: 150 },
  ));

test('flags merge by or, and typed arrays of keys and values take a named merge too', () =>
  forAll(schedules(3), async (options) => {
    await simulate(async (rank) => {
      const flags = new HashTable(rank, { key: codec.u32, value: codec.bool, onDuplicate: 'or' });
      flags.insertMany([1, 1, 2], [rank.id === 0, false, false]);
      const sums = new HashTable(rank, { key: codec.i64, value: codec.u64, onDuplicate: 'sum' });
      sums.insertMany(
        BigInt64Array.from({ length: 99 }, (_, i) => BigInt((i % 3) - 1)),
        new BigUint64Array(99).fill(2n ** 55n),
      );
      await rank.sync();
      expect(await flags.getMany([1, 2])).toEqual([true, false]);
      expect(await sums.get(-1n)).toBe(2n ** 55n * 33n * BigInt(rank.size));
    }, options);
  }));

test('a merge that cannot work is refused with its cause', () =>
  simulate((rank) => {
    const make = (value, onDuplicate) => () => new HashTable(rank, { key: codec.u32, value, onDuplicate });
    expect(make(codec.u32, 'mean')).toThrow(/'keep', 'sum', 'min', 'max' or 'or', not 'mean'/);
    expect(make(codec.string, 'sum')).toThrow(/cannot merge string.* give a function/);
    expect(make(codec.struct({ a: codec.u8, b: codec.f32 }), 'or')).toThrow(
      'cannot merge f32 in the field b',
    );
    expect(make(codec.bool, 'sum')).toThrow('cannot merge bool');
    // Its bytes are no longer those that it was described with.
    const scaled = {
      ...codec.u32,
      fixed: { ...codec.u32.fixed, load: (view, at) => view.getUint32(at, true) / 10 },
    };
    expect(make(scaled, 'sum')).toThrow('cannot merge u32');
  }));
