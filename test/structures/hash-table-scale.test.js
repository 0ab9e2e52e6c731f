// What goes wrong only in large tables or long runs, shown by counting.
import { codec, HashSet, HashTable } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { MULTIPOL, root, run } from '../support/commands.js';
import { range } from '../support/schedules.js';
import { padded } from '../support/tables.js';

/** The order in which the first set of a run gives these keys back. */
const orderOf = async (keys) =>
  (
    await simulate(
      async (rank) => {
        const set = new HashSet(rank, { key: codec.u32 });
        set.addMany(Uint32Array.from(keys));
        await set.sync();
        return [...set.localKeys()];
      },
      { ranks: 1 },
    )
  )[0];

test('keys in the order in which tables have given them do not fill one stretch of another', async () => {
  const saves = await Promise.all(range(3).map((n) => orderOf(range(150_000).map((i) => 3 * i + n))));
  for (const keys of [saves[0], saves.flat()])
    for (const count of [3000, 20_000, 170_000]) {
      // The last to come are spread over the slots, and so over the order, if they have not all gone to one place.
      const taken = keys.slice(0, count);
      const last = new Set(taken.slice(-500));
      const places = (await orderOf(taken)).flatMap((key, i) => (last.has(key) ? i : []));
      expect(places.at(-1) - places[0]).toBeGreaterThan(2000);
    }
});

test.each([
  [codec.string, (i) => `key ${i}`],
  [codec.u64, (i) => BigInt(i) * 0x9e3779b97n],
  [codec.tuple(codec.u32, codec.u32, codec.u8), (i) => [i >> 8, 7, i & 255]],
])('$name keys spread evenly over many ranks', (key, keyOf) =>
  simulate(
    (rank) => {
      const table = new HashTable(rank, { key, value: codec.none });
      if (rank.id > 0) return;
      const counts = new Int32Array(rank.size);
      for (let i = 0; i < 200_000; i++) counts[table.owner(keyOf(i))]++;
      expect([Math.min(...counts) > 1800, Math.max(...counts) < 2200]).toEqual([true, true]);
    },
    { ranks: 100 },
  ),
);

test('a table that is told what to expect takes those keys, and more, or far fewer', () =>
  simulate(async (rank) => {
    for (const expected of [0, 0.5, 1000, 1e6]) {
      const set = new HashSet(rank, { key: codec.string, expected });
      set.addMany(range(5000).map((i) => 'x'.repeat(i % 100) + i));
      expect(await set.size()).toBe(5000);
    }
    for (const expected of [-1, NaN, Infinity, '5'])
      expect(() => new HashSet(rank, { key: codec.u32, expected })).toThrow(/expected must be a number/);
  }));

test('keys and values far larger than a batch go through among small ones', () =>
  simulate(async (rank) => {
    const table = new HashTable(rank, { key: codec.string, value: codec.string, expected: 1e5 });
    const texts = [3, 5e6, 1, 3e5, 0, 7e4].map((length) => String(rank.id).repeat(length) + rank.id);
    for (const text of texts) {
      table.insertMany(range(3000).map(String), range(3000).map(String));
      table.insert(text + '.', text);
    }
    const found = await table.getMany([...texts.map((text) => text + '.'), 'y'.repeat(6e6)]);
    expect(found.map((value, i) => value === texts[i])).toEqual(Array(7).fill(true));
    expect(await table.get('z'.repeat(7e6))).toBeUndefined();
  }));

test('a part that outgrows one piece of memory keeps its entries', { tags: ['slow'] }, () =>
  simulate(
    async (rank) => {
      const table = new HashTable(rank, {
        key: codec.u32,
        value: padded(codec.u32, 4096),
        onDuplicate: (a, b) => a + b,
      });
      const double = table.handler(codec.none, (entry) => (entry.value *= 2));
      const keys = range(270_000);
      await rank.forEach(keys, (key) => table.insert(key, key));
      await rank.forEach(keys, (key) => [table.insert, double.send, table.delete][key % 3](key, 1));
      const valueOf = (key) => [key + 1, 2 * key, undefined][key % 3];
      for (let first = 0; first < keys.length; first += 10_000) {
        const some = keys.slice(first, first + 10_000);
        expect(await table.getMany(some)).toEqual(some.map(valueOf));
      }
      table.updateLocal((entry) => entry.key % 3 === 0 && entry.delete());
      expect([...table.localEntries()].filter(([key, value]) => value !== 2 * key)).toEqual([]);
      expect([table.localSize, await table.get(4)]).toEqual([90_000, 8]);
    },
    { ranks: 1 },
  ),
);

test.each([
  [codec.u32, (i) => i],
  [codec.string, String],
])(
  'values that shrink and grow stay right in a table of $name keys that is past the cache',
  async (key, keyOf) => {
    const keys = range(30_000).map(keyOf);
    const valueOf = (i, round) => String(round).repeat((i + 5 * round) % 11);
    await simulate(
      async (rank) => {
        const table = new HashTable(rank, { key, value: codec.string });
        const set = table.handler(codec.string, (entry, value) => (entry.value = value));
        for (let round = 0, earlier = []; round < 3; round++) {
          const opened = table.localEntries();
          await rank.forEach(keys.length, (i) => set.send(keys[i], valueOf(i, round)));
          const expected = keys.map((_, i) => valueOf(i, round));
          expect((await table.getMany(keys)).join() === expected.join()).toBe(true);
          const seen = new Map(opened);
          expect(earlier.every((value, i) => seen.get(keys[i]) === value)).toBe(true);
          earlier = expected;
        }
      },
      { ranks: 1 },
    );
  },
);

test('a table that is disposed of leaves nothing to speak of', { tags: ['slow'] }, async () => {
  const { stdout } = await run(process.execPath, [
    '--expose-gc',
    MULTIPOL,
    'run',
    `${root}/test/programs/many-tables.js`,
    '-n',
    '2',
  ]);
  expect(Number.parseFloat(stdout)).toBeLessThan(200);
});
