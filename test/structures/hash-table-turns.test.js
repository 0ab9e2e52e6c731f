// Programs that turn from one of a table's operations to another all the time.
import fc from 'fast-check';
import { codec, HashTable } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { forAll, range, schedules, sum } from '../support/schedules.js';
import { KEYS } from '../support/tables.js';

const run = fc.record({
  table: fc.constantFrom(0, 0, 0, 1),
  kind: fc.constantFrom(
    'insert',
    'insert',
    'insert',
    'delete',
    'delete',
    'visit',
    'visit',
    'other',
    'message',
  ),
  keys: fc.oneof(
    { weight: 8, arbitrary: fc.array(fc.nat(20), { minLength: 1, maxLength: 3 }) },
    fc.array(fc.nat(20), { minLength: 15, maxLength: 19 }),
  ),
});
/** Only inserts come to this key, so its count tells how many a function has seen. */
const COUNTER = 60;

test('every function sees all earlier operations, and no later one on a key that it can know to be there', () =>
  forAll(
    schedules(3),
    fc.constantFrom(...KEYS),
    fc.record({ hasOwner: fc.boolean(), tellsNew: fc.boolean() }),
    fc.array(run, { maxLength: 400, size: 'max' }),
    async (options, [key, keyOf], { hasOwner, tellsNew }, runs) => {
      await simulate(async (rank) => {
        const { u32 } = codec;
        const visited = [];
        const parts = range(2).map(() => {
          const owner = hasOwner ? () => rank.size - 1 : undefined;
          const onNew = tellsNew ? () => {} : undefined;
          const table = new HashTable(rank, { key, value: u32, onDuplicate: sum, owner, onNew });
          const counted = () => table.getLocal(keyOf(COUNTER)) ?? 0;
          const visit = (entry, [serial, value, count]) => {
            visited.push(serial);
            expect(entry.value ?? 0).toBe(value);
            if (hasOwner) expect(counted()).toBe(count);
            else if (table.owner(keyOf(COUNTER)) === rank.id) expect(counted()).toBeGreaterThanOrEqual(count);
          };
          const [one, other] = range(2).map(() => table.handler(codec.tuple(u32, u32, u32), visit));
          const message = rank.handler(u32, (count) => void expect(counted()).toBe(count));
          return { table, handlers: { visit: one, other }, message, model: new Map() };
        });

        let serial = 0;
        for (const { table: number, kind, keys } of runs) {
          const { table, handlers, message, model } = parts[number];
          for (const n of keys.map((n) => (kind === 'insert' && n < 4 ? COUNTER : n))) {
            const [value = 0, count = 0] = [model.get(n), model.get(COUNTER)];
            if (kind === 'insert') model.set(n, value + 1);
            if (kind === 'delete') model.delete(n);
            if (rank.id > 0) continue;
            if (kind === 'message') message.send(table.owner(keyOf(COUNTER)), count);
            else if (kind in handlers) handlers[kind].send(keyOf(n), [serial++, value, count]);
            else table[kind](keyOf(n), 1);
          }
        }
        await rank.sync();
        expect(visited).toEqual(visited.toSorted((a, b) => a - b));
        for (const { table, model } of parts) {
          expect(await table.size()).toBe(model.size);
          expect(await table.getMany([...model.keys()].map(keyOf))).toEqual([...model.values()]);
        }
      }, options);
    },
  ));

test('inserts, deletes and visits of different keys stay in large batches, also on more tables than can be open', () =>
  simulate(
    async (rank) => {
      for (const count of [1, 20]) {
        const tables = range(count).map(() => new HashTable(rank, { key: codec.u32, value: codec.u32 }));
        const double = tables[0].handler(codec.none, (entry) => void (entry.value *= 2));
        const before = rank.statistics.runs;
        for (let i = 0; i < 6000; i++)
          for (const table of tables) {
            table.insert(i, i);
            if (i >= 2000) table.delete(i - 2000);
            if (i >= 1000 && count === 1) double.send(i - 1000);
          }
        await rank.sync();
        if (count === 1) expect(rank.statistics.runs - before).toBeLessThan(600);
        for (const table of tables)
          expect(new Map(table.localEntries())).toEqual(
            new Map(range(2000).map((i) => [4000 + i, (4000 + i) * (count === 1 && i < 1000 ? 2 : 1)])),
          );
      }
    },
    { ranks: 1, seed: 1 },
  ));
