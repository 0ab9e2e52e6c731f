import fc from 'fast-check';
import { GlobalArray } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { withKernels } from '../support/kernels.js';
import { forAll, range, schedules } from '../support/schedules.js';
import { ARRAY_TYPES } from '../support/typed-arrays.js';

const MODELS = {
  put: (_, b) => b,
  sum: (a, b) => a + b,
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b),
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};
const layouts = fc.constantFrom('block', 'cyclic', { blockSize: 3 }, { blockSize: 2 ** 32 });
const steps = fc.record({
  operation: fc.constantFrom(...Object.keys(MODELS)),
  Indices: fc.constantFrom(undefined, Array, Uint32Array, Int32Array, Float64Array, Uint8Array),
  items: fc.array(fc.tuple(fc.nat(255), fc.integer({ min: -3, max: 3 })), { maxLength: 12 }),
});

test('any mixture of single and bulk updates takes effect in order, and a gather sees them', () =>
  forAll(
    schedules(5),
    fc.constantFrom(...ARRAY_TYPES),
    layouts,
    fc.constantFrom(1, 11, 200),
    fc.array(steps, { maxLength: 10, size: 'max' }),
    async (options, Type, layout, length, list) => {
      const model = new Type(length);
      const of = (n) =>
        (typeof model[0] === 'bigint' ? BigInt : Number)(Type.name.includes('Uint') ? Math.abs(n) : n);
      const perform = (array, { operation, Indices, items }) => {
        if (operation.endsWith('or') && Type.name.startsWith('Float')) return;
        const [indices, values] = [items.map(([at]) => at % length), Type.from(items, ([, n]) => of(n))];
        indices.forEach((at, i) => (model[at] = MODELS[operation](model[at], values[i])));
        if (Indices === undefined)
          indices.forEach((at, i) =>
            operation === 'put' ? array.store(at, values[i]) : array.update(at, operation, values[i]),
          );
        else if (operation === 'put') return array.scatter(Indices.from(indices), values);
        else array.updateMany(Indices.from(indices), operation, values);
        values.fill(of(0));
      };
      await simulate(async (rank) => {
        const array = new GlobalArray(rank, { type: Type, length, layout });
        if (rank.id !== rank.size - 1) return;
        const scatters = list.map((step) => perform(array, step));
        expect(await array.gather(range(length))).toEqual(model);
        await Promise.all(scatters);
      }, options);
    },
  ));

test.each([
  ['wasm', Uint32Array, 'block'],
  ['js', Uint32Array, { blockSize: 999 }],
  ['wasm', BigUint64Array, { blockSize: 65_537 }],
  ['wasm', Uint16Array, 'cyclic'],
])(
  'with the %s kernels, all ranks update and gather many elements of a large array (%#)',
  (kernels, Type, layout) => {
    const length = 1_700_003;
    const of = Type === BigUint64Array ? BigInt : Number;
    const indicesOf = (id) =>
      Uint32Array.from({ length: 30_000 }, (_, i) => (Math.imul(i + 9000 * id, 0x9e3779b1) >>> 0) % length);
    const values = Type.from({ length: 30_000 }, (_, i) => of(i));
    const model = new Type(length);
    for (const id of range(3)) indicesOf(id).forEach((at, i) => (model[at] ^= values[i]));
    const main = async (rank) => {
      const array = new GlobalArray(rank, { type: Type, length, layout });
      const indices = indicesOf(rank.id);
      if (rank.id === 0) indices.forEach((at, i) => array.update(at, 'xor', values[i]));
      else array.updateMany(indices, 'xor', values);
      await array.sync();
      expect(array.local.every((value, i) => value === model[array.globalIndex(i)])).toBe(true);
      expect((await array.gather(indices)).every((value, i) => value === model[indices[i]])).toBe(true);
    };
    return withKernels(kernels, () => simulate(main, { ranks: 3 }));
  },
);

test.each([2 ** 32 - 1, 2 ** 32 + 10])('the last elements of an array of %d are found', (length) =>
  simulate(
    async (rank) => {
      const array = new GlobalArray(rank, { type: Uint8Array, length });
      const indices = [0, 2 ** 31, 2 ** 31 + 7, length - 3, length - 2, length - 1, 1, 2];
      array.updateMany(indices, 'max', Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8));
      await array.sync();
      expect(await Promise.all(indices.map((at) => array.get(at)))).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
      expect([...(await array.gather(indices))]).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
    },
    { ranks: 3 },
  ),
);

test('a bad update throws at the call, and none of it is sent', () =>
  simulate(async (rank) => {
    const [bytes, floats] = [Uint8Array, Float64Array].map(
      (type) => new GlobalArray(rank, { type, length: 4 }),
    );
    const ones = new Uint8Array(20_000).fill(1);
    for (const [Indices, bad] of [
      [Uint32Array, 4],
      [Int32Array, -1],
      [Float64Array, 0.5],
      [Array, '1'],
    ]) {
      const indices = Indices.from(ones, (_, i) => (i < 19_999 ? 0 : bad));
      expect(() => bytes.updateMany(indices, 'or', ones)).toThrow(
        new RegExp(`The index '?${bad}'? is out of range`),
      );
      expect(() => bytes.gather(indices)).toThrow(/out of range/);
    }
    for (const name of ['and', 'put', 'add', undefined])
      expect(() => bytes.update(0, name, 1)).toThrow(/An update is 'sum'/);
    expect(() => bytes.update(0, 'max', 256)).toThrow('256 does not fit a Uint8Array');
    expect(() => bytes.update(0, 'sum', 1n)).toThrow('1 cannot be added to a Uint8Array');
    expect(() => bytes.updateMany([0], 'or', Int8Array.of(1))).toThrow(/Expected a Uint8Array/);
    expect(() => bytes.updateMany([0, 1], 'or', Uint8Array.of(1))).toThrow(/2 indices for 1 elements/);
    expect(() => bytes.gather(new Set([1]))).toThrow(/Indices must be an array/);
    expect(() => floats.update(0, 'xor', 1)).toThrow("'xor' cannot update a Float64Array");
    await rank.sync();
    expect([...bytes.local, ...floats.local]).toEqual([0, 0, 0, 0]);
  }));

test.each([
  [Uint8Array, 200, -200, 56, 'a Uint8Array'],
  [Int32Array, -(2 ** 31), 2 ** 32 - 1, -1, 'an Int32Array'],
  [BigUint64Array, 2n ** 64n - 1n, 1n - 2n ** 64n, 1n, 'a BigUint64Array'],
  [BigInt64Array, -(2n ** 63n), 2n ** 64n - 1n, -1n, 'a BigInt64Array'],
])('an amount need not fit an element, but the sum must (%#)', async (type, first, fitting, misfit, name) => {
  const sumOf = (add) =>
    simulate(
      async (rank) => {
        const array = new GlobalArray(rank, { type, length: 1 });
        array.store(0, first);
        add(array);
        return array.get(0);
      },
      { ranks: 1 },
    );
  expect(await sumOf((array) => array.update(0, 'sum', fitting))).toEqual([first + fitting]);
  const message = `${first + misfit} does not fit ${name}`;
  await expect(sumOf((array) => array.update(0, 'sum', misfit))).rejects.toThrow(message);
  await expect(sumOf((array) => array.updateMany([0], 'sum', type.of(misfit)))).rejects.toThrow(message);
});

test('a message gives a signed array its article', () =>
  simulate((rank) => {
    const array = new GlobalArray(rank, { type: Int8Array, length: 1 });
    expect(() => array.store(0, 128)).toThrow('128 does not fit an Int8Array');
    expect(() => array.store(0, 1n)).toThrow('1 does not fit an Int8Array, which takes a number');
    expect(() => array.add(0, 1n)).toThrow('1 cannot be added to an Int8Array');
    expect(() => array.storeRange(0, [1])).toThrow('Expected an Int8Array');
  }));

test('the least of floats is NaN if one is', () =>
  simulate(async (rank) => {
    const array = new GlobalArray(rank, { type: Float32Array, length: 2 });
    array.updateMany([0, 1, 0], 'min', Float32Array.of(NaN, -0, -1));
    await array.sync();
    expect(array.local[0]).toBe([NaN, -0][rank.id]);
  }));
