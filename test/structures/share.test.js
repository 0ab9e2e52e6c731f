import fc from 'fast-check';
import { codec, GlobalArray, HashSet, HashTable, replicate, serve, Snapshot } from 'multipol';
import { simulate, start } from 'multipol/testing';
import { expect, test } from 'vitest';
import { withKernels } from '../support/kernels.js';
import { forAll, range, rejection, schedules } from '../support/schedules.js';
import { KEYS, padded, VALUES } from '../support/tables.js';

const numbers = (rank, options) => new HashTable(rank, { key: codec.u32, value: codec.u32, ...options });

test('every rank reads a shared table as a Map would give it, round after round', () =>
  forAll(
    schedules(5),
    fc.constantFrom('wasm', 'js'),
    fc.constantFrom(...KEYS),
    fc.constantFrom(...VALUES),
    fc.boolean(),
    fc.array(fc.array(fc.tuple(fc.nat(60), fc.option(fc.nat(20))), { maxLength: 50, size: 'max' }), {
      maxLength: 3,
    }),
    (options, kernels, [key, keyOf], [value, valueOf, onDuplicate], isPlaced, rounds) => {
      const main = async (rank) => {
        const owner = isPlaced ? () => rank.size - 1 : undefined;
        const table = new HashTable(rank, { key, value, onDuplicate, owner });
        const model = new Map();
        for (const changes of rounds) {
          for (const [k, v] of changes) {
            if (v === null) model.delete(k);
            else
              model.set(k, model.has(k) && onDuplicate ? onDuplicate(model.get(k), valueOf(v)) : valueOf(v));
            if (rank.id === 0 && v === null) table.delete(keyOf(k));
            else if (rank.id === 0) table.insert(keyOf(k), valueOf(v));
          }
          const seen = await table.share(async (all) => {
            // This would move values of varying width, if other ranks were not reading them.
            expect([...table.localEntries()]).toHaveLength(table.localSize);
            await rank.barrier();
            return [all.size, range(62).map((k) => [all.has(keyOf(k)), all.get(keyOf(k))])];
          });
          expect(seen).toEqual([model.size, range(62).map((k) => [model.has(k), model.get(k)])]);
        }
      };
      return withKernels(kernels, async () => void (await simulate(main, options)));
    },
  ));

test('a shared array is whole and in order, in any layout, and stays as it was when `local` changes', () =>
  forAll(
    schedules(5),
    fc.constantFrom(Float64Array, Uint8Array, BigInt64Array),
    fc.constantFrom('block', 'cyclic', { blockSize: 7 }, { blockSize: 100 }),
    fc.constantFrom(0, 1, 13, 999),
    async (options, type, layout, length) => {
      const expected = type.from({ length }, (_, i) => (type === BigInt64Array ? BigInt(i) : i));
      await simulate(async (rank) => {
        const array = new GlobalArray(rank, { type, length, layout });
        if (rank.id === 0) array.storeRange(0, expected);
        const kept = await array.share((all) => (array.local.reverse(), all));
        await array.share(() => {});
        expect(kept).toEqual(expected);
      }, options);
    },
  ));

test('what is sent inside share waits until every rank has ended its function', () =>
  forAll(schedules(4), async (options) => {
    await simulate(async (rank) => {
      const set = new HashSet(rank, { key: codec.u32 });
      set.add(rank.id);
      await set.share(async (all) => {
        set.delete(rank.id);
        set.add(100 + rank.id);
        for (let turn = 0; turn < 5 * rank.id; turn++) await rank.yield();
        expect(range(rank.size).map((id) => [all.has(id), all.has(100 + id)])).toEqual(
          Array(rank.size).fill([true, false]),
        );
      });
      expect([await set.size(), await set.has(0), await set.has(100)]).toEqual([rank.size, false, true]);
    }, options);
  }));

test.each([
  [codec.u32, (n) => n],
  [padded(codec.u32, 60), (n) => n],
  [codec.string, (n) => `key ${n}`],
])('a table of $name keys that has split is read while its owners move their memory', (key, keyOf) =>
  simulate(
    async (rank) => {
      const small = new HashTable(rank, { key: codec.string, value: codec.u32 });
      const table = new HashTable(rank, { key, value: codec.f64 });
      for (const n of range(30)) small.insert(`${n}`, 7);
      await rank.forEach(40_000, (i) => table.insert(keyOf(3 * i + rank.id), i));
      await small.share((few) =>
        table.share(async (all) => {
          // A request with long keys needs more room than the small table's heap has, and other tables then take what that frees.
          await small.getMany(range(20).map((n) => `${n}`.repeat(200_000)));
          for (let i = 0; i < 20; i++) numbers(rank, { expected: 300 });
          await rank.barrier();
          expect(range(31).map((n) => few.get(`${n}`))).toEqual([...Array(30).fill(7), undefined]);
          expect(
            range(120_100).every((n) => all.get(keyOf(n)) === (n < 120_000 ? Math.floor(n / 3) : undefined)),
          ).toBe(true);
        }),
      );
    },
    { ranks: 3 },
  ),
);

test('structures with one snapshot can be shared one inside the other, and a freeze of the caller’s stays', () =>
  forAll(schedules(3), async (options) => {
    await simulate(async (rank) => {
      const snapshot = new Snapshot(rank);
      const table = numbers(rank, { snapshot });
      const array = new GlobalArray(rank, { type: Uint32Array, length: 5, snapshot });
      table.insert(1, 2);
      array.store(2, 3);
      expect(await table.share((all) => array.share((elements) => elements[all.get(1)]))).toBe(3);
      await table.freeze();
      table.insert(1, 4);
      expect(await table.share((all) => all.get(1))).toBe(2);
      expect(snapshot.frozen).toBe(true);
      await table.unfreeze();
      expect(await table.share((all) => all.get(1))).toBe(4);
    }, options);
  }));

test('what would pull the entries from under a reader is refused, and so is a view that is over', () =>
  simulate(async (rank) => {
    const table = numbers(rank);
    const old = await table.share(async (all) => {
      expect(() => table.clearLocal()).toThrow(/inside share/);
      expect((await rejection(table.unfreeze())).message).toMatch(/inside share/);
      expect(() => all.get(-1)).toThrow('-1 does not fit u32');
      return all;
    });
    const uses = [() => old.get(1), () => old.has(1), () => old.size];
    await table.share(() => uses.forEach((use) => expect(use).toThrow(/after its function had ended/)));
    expect((await rejection(table.share())).message).toMatch(/share takes a function/);
    table.clearLocal();
  }));

test('a throw rejects share on its rank alone, and the table goes on', () =>
  forAll(schedules(4), async (options) => {
    const outcomes = await simulate(async (rank) => {
      const table = numbers(rank);
      const outcome = await table
        .share(() => (rank.id === 0 ? BigInt('x') : 'fine'))
        .catch(({ name }) => name);
      table.insert(rank.id, 1);
      const size = await table.size();
      table.clearLocal();
      return [outcome, size];
    }, options);
    expect(outcomes).toEqual(range(options.ranks).map((id) => [id ? 'fine' : 'SyntaxError', options.ranks]));
  }));

test('a throw is not hidden by ranks that wait inside their functions', () =>
  expect(
    simulate((rank) => numbers(rank).share(() => (rank.id ? BigInt('x') : rank.barrier()))),
  ).rejects.toThrow(/share\(\), after this one's has thrown SyntaxError: Cannot convert x/));

test.each([
  [
    (rank) =>
      new GlobalArray(rank, { type: Int32Array, length: 9 }).share((all) => void (rank.id && (all[5] = 8))),
    /has written to the array that GlobalArray.* has shared.*element 5 of the Int32Array has gone from 0 to 8/,
  ],
  [
    async (rank) => {
      for (let i = 0; i < 12; i++) {
        const array = await replicate(rank, Uint8Array, 4, (fresh) => fresh.fill(1));
        if (i === 1 && rank.id === 1) array[3]++;
      }
    },
    /has written to the array of replicate.*element 3 of the Uint8Array has gone from 1 to 2/,
  ],
])('a write to what ranks may only read fails the run (%#)', (main, message) =>
  forAll(fc.integer(), (seed) =>
    expect(simulate(main, { seed }))
      .rejects.toThrow(message)
      .then(() => {}),
  ),
);

test('a service reads a shared table in every call, also after one has thrown', async () => {
  const service = await start(
    (rank) => {
      const table = numbers(rank);
      table.insert(rank.id, 10 * rank.id);
      return table.share((all) => serve(rank, (key) => all.get(key), { onThrow: 'reject' }));
    },
    { ranks: 3 },
  );
  expect(await service.call(2)).toEqual([20, 20, 20]);
  await expect(service.call(-1)).rejects.toThrow('-1 does not fit u32');
  expect(await service.call(1)).toEqual([10, 10, 10]);
  await service.close();
});

test('a service goes on after a throw inside a call’s share', async () => {
  const service = await start((rank) => {
    const table = numbers(rank);
    table.insert(1, 5);
    return serve(rank, (key) => table.share((all) => all.get(rank.id ? 1 : key)), { onThrow: 'reject' });
  });
  await expect(service.call(-1)).rejects.toThrow('-1 does not fit u32');
  expect(await service.call(1)).toEqual([5, 5]);
  await service.close();
});
