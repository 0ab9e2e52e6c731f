import fc from 'fast-check';
import { codec, launch, SharedCache } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { kernelKinds, withKernels } from '../support/kernels.js';
import { forAll, range, schedules } from '../support/schedules.js';
import { KEYS, padded } from '../support/tables.js';

const { bool, f64, i8, u16, u32 } = codec;
const FIXED_KEYS = KEYS.filter(([key]) => key.fixed);
const VALUES = [
  [codec.none, () => undefined],
  [bool, (n) => n % 2 === 0],
  [i8, (n) => -n % 128 || 0],
  [u16, (n) => 65_535 - n],
  [codec.tuple(i8, u16), (n) => [n % 100, n]],
  [u32, (n) => n],
  [codec.struct({ a: f64, b: codec.i64 }), (n) => ({ a: n / 3, b: -BigInt(n) })],
  [padded(u32, 70), (n) => n],
];
const operations = fc.array(
  fc.record({ by: fc.nat(), n: fc.nat(40), v: fc.option(fc.nat(500), { freq: 2 }) }),
  {
    maxLength: 150,
    size: 'max',
  },
);

test('it gives only values that were set for the key, for all codecs and sizes', () =>
  forAll(
    schedules(4),
    fc.constantFrom(...FIXED_KEYS),
    fc.constantFrom(...VALUES),
    fc.constantFrom(1, 3, 50, 200_000),
    operations,
    kernelKinds,
    async (schedule, [key, keyOf], [value, valueOf], entries, all, kernels) => {
      const given = range(41).map(() => [undefined]);
      const main = async (rank) => {
        const cache = new SharedCache(rank, { key, value, entries });
        for (const { n, v } of all.filter(({ by }) => by % rank.size === rank.id)) {
          if (v === null) expect(given[n]).toContainEqual(cache.get(keyOf(n)));
          else (cache.set(keyOf(n), valueOf(v)), given[n].push(valueOf(v)));
          if (n % 3 === 0) await rank.yield();
        }
      };
      await withKernels(kernels, () => simulate(main, schedule));
    },
  ));

/** What a cache has for each key when all have been set, on the seed that forgets nothing by chance. */
async function contentsOf(options, keys, valueOf, wanted = keys) {
  const main = (rank) => {
    const cache = new SharedCache(rank, options);
    for (const key of keys) cache.set(key, valueOf(key));
    return wanted.map((key) => cache.get(key));
  };
  return (await simulate(main, { ranks: 1, seed: 0 }))[0];
}

test.each([u16, u32])(
  'with room it keeps nearly all keys, whichever of their bits differ ($name)',
  async (value) => {
    for (const step of [1, 2 ** 11, 2 ** 22]) {
      const keys = range(1000).map((i) => i * step);
      const found = await contentsOf({ key: u32, value, entries: 2 ** 17 }, keys, (key) => key / step);
      expect(found.filter((one, i) => one === i).length).toBeGreaterThan(980);
    }
  },
);

test('a slot of one word tells its key from every other that falls into it', async () => {
  // With this factor, keys have the hashes 0, 1, 2 and so on, of which the first 32,768 share a slot.
  const keys = range(70_000).map((hash) => Math.imul(hash, 0x0e8b2f51) >>> 0);
  const found = await contentsOf({ key: u32, value: u16, entries: 1 }, [keys[5], keys[6]], () => 0, keys);
  expect(found.flatMap((value, i) => (value === undefined ? [] : i))).toEqual([6]);
});

test('the kernels and their twins keep the same entries', async () => {
  const options = { key: f64, value: codec.tuple(u32, f64), entries: 777 };
  const fill = () => contentsOf(options, range(2000), (key) => [key, key / 7]);
  const [wasm, js] = [await withKernels('wasm', fill), await withKernels('js', fill)];
  expect(js).toEqual(wasm);
  expect(wasm.filter(Boolean).length).toBeGreaterThan(650);
});

test('the simulator shares a cache on odd seeds and not on even ones, and forgets now and then', async () => {
  const main = async (rank) => {
    const cache = new SharedCache(rank, { key: f64, value: u32, entries: 10 });
    if (rank.id === 0) cache.set(-0, 1);
    await rank.barrier();
    return range(20_000).filter(() => cache.get(0) === 1).length / 20_000;
  };
  for (const seed of [1, 2, 3, 4]) {
    const [own, other] = await simulate(main, { ranks: 2, seed });
    expect([own > 0.85 && own < 1, other > 0.85, other === 0]).toEqual([
      true,
      seed % 2 === 1,
      seed % 2 === 0,
    ]);
  }
});

for (const [kind, tags] of Object.entries({ wasm: [], js: ['slow'] }))
  test(
    `threads that race get no torn value, no other key’s, and no worse bound (${kind})`,
    { tags },
    async () => {
      const results = await withKernels(kind, () =>
        launch(new URL('../programs/racing.js', import.meta.url), { ranks: 3 }),
      );
      expect(results).toEqual(Array(3).fill({ foreign: [true, true, true], best: 49_999 }));
    },
  );

test('a mistake is named, and changes no entry', () =>
  simulate((rank) => {
    const make = (options) => () => new SharedCache(rank, { key: u32, value: u32, entries: 8, ...options });
    expect(make({ key: codec.string })).toThrow(
      'cannot have string for its key, which must be of fixed width',
    );
    expect(make({ value: codec.array(u32) })).toThrow('for its value, which must be of fixed width');
    expect(make({ entries: undefined })).toThrow('entries must be a whole number');
    expect(make({ entries: 2 ** 28 })).toThrow('must have less than 2 GiB');
    for (const value of [u16, u32]) {
      const cache = make({ value })();
      cache.set(1, 2);
      expect(() => cache.set(1, -1)).toThrow('does not fit');
      expect(() => cache.get(0.5)).toThrow('does not fit u32');
      expect(cache.get(1)).toBe(2);
      cache.dispose();
      expect(() => cache.get(1)).toThrow('used after it was disposed of');
    }
  }));
