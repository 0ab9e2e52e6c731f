import fc from 'fast-check';
import { codec, sort } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { withKernels } from '../support/kernels.js';
import { forAll, range, rejection, schedules } from '../support/schedules.js';
import { ARRAY_TYPES } from '../support/typed-arrays.js';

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

const expectBalanced = (stretches, share = 0.1) => {
  const even = stretches.reduce((total, { length }) => total + length, 0) / stretches.length;
  for (const { length } of stretches) expect(Math.abs(length - even)).toBeLessThanOrEqual(1 + share * even);
};

/** Numbers of any bits, among them NaNs of both signs; with `mask`, ones that differ in few. It is a view that starts inside its buffer. */
function numbersOf(Type, length, seed, mask) {
  const numbers = new Type(length + 1).subarray(1);
  const bytes = new Uint8Array(numbers.buffer);
  for (let i = 0, state = seed; i < bytes.length; i++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    bytes[i] = (state >>> 24) & mask[i % Type.BYTES_PER_ELEMENT];
  }
  if (Type.name.startsWith('Float') && length > 6) numbers.set([NaN, -0, 0, Infinity, -Infinity, -NaN]);
  return numbers;
}

const spelled = (numbers) => Array.from(numbers, (x) => (Object.is(x, -0) ? '-0' : x)).join();

test('typed arrays come out as their own sort leaves them, evenly shared, and are left as they were', () =>
  forAll(
    schedules(5),
    fc.constantFrom(...ARRAY_TYPES),
    fc.array(fc.constantFrom(0, 1, 33, 900), { minLength: 5, maxLength: 5 }),
    fc.array(fc.constantFrom(0, 1, 0x80, 0xff, 0xff), { minLength: 8, maxLength: 8 }),
    async (options, Type, lengths, mask) => {
      const parts = range(options.ranks).map((id) => numbersOf(Type, lengths[id], options.seed + id, mask));
      const before = parts.map(spelled);
      const stretches = await simulate((rank) => sort(rank, parts[rank.id]), options);
      expect(stretches.every((stretch) => stretch instanceof Type)).toBe(true);
      const all = (lists) => Type.from(lists.flatMap((list) => [...list]));
      expect(spelled(all(stretches)) === spelled(all(parts).sort())).toBe(true);
      expect(parts.map(spelled)).toEqual(before);
      expectBalanced(stretches);
    },
  ));

test.each([
  ['random', 'wasm', (i) => Math.sin(i) * 1e6],
  ['random', 'js', (i) => Math.sin(i) * 1e6],
  ['equal', 'wasm', () => 7],
  ['periodic', 'wasm', (i) => i % 146],
  ['falling', 'wasm', (i) => -i],
  ['exponential', 'wasm', (i) => 2 ** ((i * 7919) % 1000) * (1 + i / 2 ** 50)],
])('many %s numbers are sorted and evenly shared by the %s kernels', async (_, kernels, numberAt) => {
  const all = new Float64Array(900_000).map((_, i) => numberAt(i));
  const parts = [all.subarray(0, 800_000), all.subarray(800_000), all.subarray(0, 0)];
  const stretches = await withKernels(kernels, () =>
    simulate((rank) => sort(rank, parts[rank.id]), { ranks: 3 }),
  );
  const bytes = Buffer.concat(stretches.map(({ buffer }) => Buffer.from(buffer)));
  expect(bytes.equals(Buffer.from(all.toSorted().buffer))).toBe(true);
  expectBalanced(stretches);
});

/** The order that the manual gives for keys. */
function compareKeys(first, second) {
  const [a, b] = [[first].flat(), [second].flat()];
  const kind = (x) => (Number.isNaN(x) ? 2 : Number(typeof x === 'string'));
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const order = kind(a[i]) - kind(b[i]) || Number(a[i] > b[i]) - Number(a[i] < b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

const units = fc.constantFrom(
  '\0',
  '\x01',
  'a',
  '\x7f',
  '\x80',
  'é',
  '\u0100',
  '\ud800',
  '\uffff',
  'a long common start',
);
const keyParts = fc.oneof(
  fc.double(),
  fc.constantFrom(0, -0, NaN, 1),
  fc.string({ unit: units, maxLength: 4 }),
);

test('a sort by keys is stable and balanced, and asks for each key once', () =>
  forAll(
    schedules(5),
    fc.array(fc.oneof(keyParts, fc.array(keyParts, { maxLength: 3 })), {
      minLength: 1,
      maxLength: 60,
      size: 'max',
    }),
    fc.array(fc.constantFrom(0, 1, 30, 500), { minLength: 5, maxLength: 5 }),
    async (options, keys, lengths) => {
      const parts = range(options.ranks).map((id) =>
        range(lengths[id]).map((i) => [(i * 7919 + id) % keys.length, `${id} ${i}`]),
      );
      const asked = [];
      const by = ([key, name]) => (asked.push(name), keys[key]);
      const stretches = await simulate(
        (rank) => sort(rank, rank.id % 2 ? parts[rank.id] : parts[rank.id].values(), pair, { by }),
        options,
      );
      const expected = parts.flat().sort((a, b) => compareKeys(keys[a[0]], keys[b[0]]));
      expect(stretches.flat().join() === expected.join()).toBe(true);
      expect([asked.length, new Set(asked).size]).toEqual([expected.length, expected.length]);
      expectBalanced(stretches);
    },
  ));

test('many keys with long common starts are sorted stably', async () => {
  const keyOf = (n) => `https://example.org/${n % 3}/pages/${(n * 7919) % 20_011}`;
  const parts = [range(70_000), range(30_000).map((i) => 70_000 + i)];
  const stretches = await simulate(
    (rank) => sort(rank, rank.id ? parts[1] : parts[0].values(), codec.u32, { by: keyOf }),
    {
      ranks: 2,
    },
  );
  const keys = range(100_000).map(keyOf);
  expect(
    stretches.flat().join() ===
      range(100_000)
        .sort((a, b) => compareKeys(keys[a], keys[b]))
        .join(),
  ).toBe(true);
  expectBalanced(stretches);
});

test('comparisons that only tell whether one item is greater, or that call equal items unequal, sort stably', () =>
  forAll(
    schedules(5),
    fc.constantFrom(
      (a, b) => a[0] > b[0],
      (a, b) => a[0] >= b[0],
      (a, b) => (a[0] > b[0] ? 1 : -1),
      (a, b) => (a[0] < b[0] ? -1 : 1),
      (a, b) => BigInt(a[0] - b[0]),
    ),
    async (options, compare) => {
      const parts = range(options.ranks).map((id) =>
        range(id === 1 ? 0 : 40).map((i) => [(i * 7 + id) % 5, `${id} ${i}`]),
      );
      const stretches = await simulate((rank) => sort(rank, parts[rank.id], pair, compare), options);
      expect(stretches.flat()).toEqual(parts.flat().sort(byKey));
    },
  ));

const scored = (id) =>
  range(9).map((i) => Object.freeze({ n: i % 2, inner: { x: 0.1, score: (5 * i + id) % 9 } }));
const withoutScore = codec.struct({ n: codec.u32, inner: codec.struct({ x: codec.f32 }) });

test.each([
  [(a, b) => a.inner.score - b.inner.score],
  [(a, b) => (a.inner.score < b.inner.score ? -1 : a.inner.score > b.inner.score ? 1 : 0)],
  [(a, b) => a.n - b.n || a.inner.score - b.inner.score],
])('a comparison that reads a field which the codec lacks is refused on all ranks (%#)', async (compare) => {
  const errors = await simulate(
    (rank) => rejection(sort(rank, rank.id ? scored(rank.id) : [], withoutScore, compare)),
    { ranks: 3 },
  );
  for (const { message } of errors)
    expect(message).toMatch(/reads 'inner.score', which struct.* does not send/);
});

test('a codec that rounds, or lacks a field that only `by` reads, is no fault', async () => {
  const items = range(20).map((i) => ({ x: 1 - i * 1e-12, score: -i }));
  const item = codec.struct({ x: codec.f32 });
  const main = async (rank) => [
    await sort(rank, items, item, (a, b) => a.x - b.x),
    await sort(rank, items, item, { by: ({ score }) => score }),
  ];
  expect((await simulate(main)).flat(2)).toHaveLength(80);
});

test.each([
  [[[1, 2], codec.u8, async (a, b) => a - b], /comparison of sort cannot be async/],
  [[[1, 2], codec.u8, (a, b) => Promise.resolve(a - b)], /has given a promise/],
  [[[1, 2], codec.u8, { by: async (n) => n }], /`by` of sort cannot be async/],
  [
    [[1, 2], codec.u8, { by: ({ missing }) => missing }],
    /must give a number, a string or a list of them, not undefined/,
  ],
  [[[1, 2], codec.u8, { by: (n) => [n, [n]] }], /must give a number/],
  [[[1, 2], codec.u8, { key: (n) => n }], /sort has no option 'key'/],
  [[[1, 2]], /takes the rank and a typed array/],
  [[Uint8Array.of(1), (a, b) => a - b], /takes the rank and a typed array/],
])('a sort that cannot be done names the cause (%#)', (args, message) =>
  expect(simulate((rank) => sort(rank, ...args))).rejects.toThrow(message),
);

test('typed arrays of different types are found out', () =>
  expect(simulate((rank) => sort(rank, new (rank.id ? Float32Array : Int32Array)(4)))).rejects.toThrow(
    /sort\(Float32Array\)/,
  ));

test.each([
  [
    'numbers',
    (rank, count) =>
      sort(
        rank,
        new Float64Array(count).map((_, i) => Math.sin(i)),
      ),
  ],
  ['keys', (rank, count) => sort(rank, range(Math.ceil(count / 8)), codec.u32, { by: Math.sin })],
])('a rank answers calls between the steps in which it sorts %s', async (_, sortSome) => {
  const callsDuring = async (rank, count) => {
    const ask = rank.procedure(codec.none, codec.none, () => {});
    let isSorted = false;
    const sorting = sortSome(rank, count).then(() => (isSorted = true));
    let calls = 0;
    for (; !isSorted; calls++) await ask.call(0);
    await sorting;
    return calls;
  };
  const [[few, many]] = await simulate(
    async (rank) => [await callsDuring(rank, 4), await callsDuring(rank, 2e6)],
    { ranks: 1 },
  );
  expect(many).toBeGreaterThan(2 * few);
});

test('items that the codec rounds are sorted, and shared out, as their copies are', () =>
  forAll(schedules(4), async (options) => {
    const parts = range(options.ranks).map((id) =>
      range(60).map((i) => [0.1 + ((i * 7 + id) % 11) * 1e-12, i % 2]),
    );
    const compare = (a, b) => a[0] - b[0] || a[1] - b[1];
    const stretches = await simulate(
      (rank) => sort(rank, parts[rank.id], codec.tuple(codec.f32, codec.u8), compare),
      options,
    );
    expect(stretches.flat()).toEqual(
      parts
        .flat()
        .map(([x, n]) => [Math.fround(x), n])
        .sort(compare),
    );
    expectBalanced(stretches);
  }));

test('a Buffer comes back as a Buffer', async () =>
  expect(
    await simulate(async (rank) => (await sort(rank, Buffer.from(['db', 'ca'][rank.id]))).toString()),
  ).toEqual(['ab', 'cd']));
