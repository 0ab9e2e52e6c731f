// Parts that are large enough to have been cut into shards. Wide values get them there with few keys.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codec, HashTable } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { afterAll, describe, expect, test } from 'vitest';
import { range, sum } from '../support/schedules.js';
import { padded } from '../support/tables.js';

const folder = mkdtempSync(join(tmpdir(), 'multipol-shards-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe.each([
  [codec.u32, (n) => n, (keys) => Uint32Array.from(keys)],
  [codec.u64, (n) => BigInt(n) << 29n, (keys) => BigUint64Array.from(keys)],
  [codec.string, (n) => `key ${n}`, (keys) => keys],
])('with $name keys, a part of many shards', (key, keyOf, asArray) => {
  const COUNT = 6000;
  const options = { key, value: padded(codec.u32, 4096), onDuplicate: sum };
  const keys = asArray(range(COUNT).map(keyOf));
  /** Every third key is inserted twice, and every seventh is deleted. */
  const expected = range(COUNT).map((n) => (n % 7 === 0 ? undefined : n % 3 === 0 ? 2 * n : n));

  test('takes batches, answers getMany, and comes back from a checkpoint on other ranks', async () => {
    const path = join(folder, key.name);
    const check = async (table) => {
      expect(await table.size()).toBe(expected.filter((value) => value !== undefined).length);
      expect(await table.getMany(keys)).toEqual(expected);
    };
    await simulate(
      async (rank) => {
        const table = new HashTable(rank, options);
        await rank.forEach(COUNT / 300, (batch) => {
          const numbers = range(300).map((i) => 300 * batch + i);
          for (const some of [numbers, numbers.filter((n) => n % 3 === 0)])
            table.insertMany(asArray(some.map(keyOf)), Uint32Array.from(some));
        });
        await rank.forEach(COUNT, (n) => n % 7 === 0 && table.delete(keyOf(n)));
        await check(table);
        await saveCheckpoint(rank, path, { table });
      },
      { ranks: 1 },
    );
    await simulate(
      async (rank) => {
        const table = new HashTable(rank, options);
        await loadCheckpoint(rank, path, { table });
        await check(table);
      },
      { ranks: 3 },
    );
  });
});
