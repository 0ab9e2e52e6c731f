// What goes wrong only in large tables or long runs, shown by counting.
import { codec, HashTable, Reader, Writer } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { insertsOf } from '../../dist/structures/hash-table/inserts.js';
import { keysOf } from '../../dist/structures/hash-table/iteration.js';
import { Part } from '../../dist/structures/hash-table/part.js';
import { routesOf } from '../../dist/structures/hash-table/senders.js';
import { MULTIPOL, root, run } from '../support/commands.js';
import { range } from '../support/schedules.js';

/** Fills a part that has the same seed each time, and gives it with the mean number of slots that an insert has passed. */
function fill(keys) {
  const part = new Part(codec.u32, codec.none, undefined, 1);
  const { store } = part;
  const { added } = store;
  let passed = 0;
  store.added = (shard, slot, hash) => {
    passed += shard.distance(shard.home(hash), slot) / store.layout.stride;
    added.call(store, shard, slot, hash);
  };
  const writer = new Writer();
  for (const key of keys) (part.keys.pack(key), writer.append(part.keys.packed, 0, 4));
  insertsOf(part, undefined, () => ({ shouldYield: () => false }))(
    new Reader(writer.view.buffer),
    keys.length,
    0,
  );
  expect(store.size).toBe(keys.length);
  return { saved: [...keysOf(part)()], passed: passed / keys.length };
}

test('keys in the order in which tables have given them cost no more than others', () => {
  const saves = range(3).map((n) => fill(range(150_000).map((i) => 3 * i + n)).saved);
  expect(fill(saves[0]).passed).toBeLessThan(20);
  expect(fill(saves.flat()).passed).toBeLessThan(20);
});

test.each([
  [codec.string, (i) => `key ${i}`],
  [codec.u64, (i) => BigInt(i) * 0x9e3779b97n],
])('with $name keys, the hashes that are left to one of 8,192 ranks do not crowd together', (key, keyOf) => {
  const { keys } = new Part(key, codec.none, undefined, 1);
  const { choose } = routesOf(8192);
  const hashes = new Set();
  const topBits = new Set();
  let count = 0;
  for (let i = 0; i < 1_000_000; i++) {
    if (choose(keys.pack(keyOf(i))) !== 77) continue;
    count++;
    hashes.add(keys.packed.view.getInt32(0, true));
    topBits.add(keys.packed.view.getInt32(0, true) >>> 19);
  }
  expect(Math.abs(count - 122)).toBeLessThan(50);
  expect(hashes.size).toBe(count);
  expect(topBits.size).toBeGreaterThan(0.9 * count);
});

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
