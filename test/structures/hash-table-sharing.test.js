// Who owns an object that a table keeps, and what ranks must agree on.
import fc from 'fast-check';
import { AlignmentError, codec, GlobalArray, HashSet, HashTable, serve } from 'multipol';
import { simulate, start } from 'multipol/testing';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { forAll, range, rejection, schedules } from '../support/schedules.js';
import { KEYS } from '../support/tables.js';

const { u32 } = codec;
const alone = (main) => simulate(main, { ranks: 1 });
const warnings = () => vi.spyOn(console, 'warn').mockImplementation(() => {}).mock.calls;
afterEach(() => vi.restoreAllMocks());

describe.each([2, 100])('with %i items', (length) => {
  /** Each has a codec, makes a value, marks one in place, and reads its mark. */
  const VALUES = [
    [codec.f64Array, () => new Float64Array(length), (value, x) => value.fill(x), (value) => value[0]],
    [codec.array(u32), () => range(length), (value, x) => value.fill(x), (value) => value[0]],
    [
      codec.struct({ list: codec.u32Array }),
      () => ({ list: new Uint32Array(length) }),
      (value, x) => (value.list.fill(x), value),
      ({ list }) => list[0],
    ],
    [
      codec.any,
      () => new Map([[0, range(length)]]),
      (value, x) => (value.get(0).fill(x), value),
      (value) => value.get(0)[0],
    ],
  ];

  test.each(VALUES)('no two keys share a $name that is assigned or merged', (value, make, mark, markOf) =>
    alone(async (rank) => {
      const scratch = make();
      const table = new HashTable(rank, {
        key: u32,
        value,
        onDuplicate: (_, incoming) => mark(scratch, markOf(incoming)),
      });
      const assign = table.handler(u32, (entry, x) => (entry.value = mark(scratch, x)));
      const marks = async () => (await table.getMany([0, 1, 2])).map(markOf);
      for (const round of [0, 10]) {
        for (const key of range(3)) assign.send(key, round + key);
        expect(await marks()).toEqual([round, round + 1, round + 2]);
      }
      for (const key of range(3)) table.insert(key, mark(make(), 20 + key));
      expect(await marks()).toEqual([20, 21, 22]);
      expect([...table.localEntries()].length).toBe(3);
      table.updateLocal((entry) => (entry.value = mark(scratch, 30 + entry.key)));
      expect(await marks()).toEqual([30, 31, 32]);
    }),
  );

  test.each(VALUES)(
    'a $name that an iterator has given does not change in hand',
    (value, make, mark, markOf) =>
      alone(async (rank) => {
        const table = new HashTable(rank, {
          key: u32,
          value,
          onDuplicate: (kept, incoming) => mark(kept, markOf(incoming)),
        });
        const change = table.handler(u32, (entry, x) => mark(entry.value, x));
        await table.insertAcked(1, mark(make(), 1));
        const given = [];
        for (const next of [
          () => table.insert(1, mark(make(), 2)),
          () => change.send(1, 3),
          () => table.updateLocal((entry) => mark(entry.value, 4)),
        ]) {
          given.push([...table.localEntries()][0][1]);
          next();
          await table.sync();
        }
        expect([...given, await table.get(1)].map(markOf)).toEqual([1, 2, 3, 4]);
      }),
  );

  test('an object that is pushed onto a list, or put in a field, is copied', () =>
    alone(async (rank) => {
      const point = codec.struct({ x: u32 });
      const table = new HashTable(rank, {
        key: u32,
        value: codec.struct({ path: codec.array(point), last: point }),
      });
      const scratch = { x: 0 };
      const extend = table.handler(u32, (entry, x) => {
        scratch.x = x;
        entry.value ??= { path: [], last: scratch };
        entry.value.path.push((entry.value.last = scratch));
      });
      for (const x of range(length)) for (const key of [0, 1]) extend.send(key, x + key);
      const pathFrom = (first) => ({
        path: range(length).map((x) => ({ x: x + first })),
        last: { x: length - 1 + first },
      });
      expect(await table.getMany([0, 1])).toEqual([pathFrom(0), pathFrom(1)]);
    }));

  test('an answer of a service leaves the arrays that a structure keeps', async () => {
    const service = await start(
      async (rank) => {
        const table = new HashTable(rank, {
          key: u32,
          value: codec.array(codec.u32Array),
          onDuplicate: (a, b) => (a.push(...b), a),
        });
        const array = new GlobalArray(rank, { type: Uint32Array, length });
        for (let i = 0; i < 3; i++) table.insert(1, [new Uint32Array(length)]);
        await table.sync();
        return serve(rank, async (query) => {
          if (query === 'list') return [[...table.localEntries()], array.local];
          const seen = [];
          if (query === 'visit') return (table.updateLocal(({ value }) => seen.push(value)), seen);
          return [...(await table.get(1)), array.local].map((one) => one.length);
        });
      },
      { ranks: 1 },
    );
    for (const query of ['visit', 'list', 'visit']) await service.call(query);
    expect(await service.call('lengths')).toEqual([Array(4).fill(length)]);
    await service.close();
  });
});

test('an instance of a class stays one under codec.any', () =>
  alone(async (rank) => {
    class Tally {
      #count = 0;
      add = () => ++this.#count;
    }
    const table = new HashTable(rank, { key: u32, value: codec.any });
    const add = table.procedure(codec.none, u32, (entry) => (entry.value ??= new Tally()).add());
    expect([await add.call(1), await add.call(1), await add.call(2)]).toEqual([1, 2, 1]);
  }));

test('a promise that nothing waits for gets one warning, and holds nothing up', async () => {
  const given = warnings();
  await alone(async (rank) => {
    const never = () => new Promise(() => {});
    const table = new HashTable(rank, { key: u32, value: u32, onNew: () => never() });
    const visit = table.handler(codec.none, () => never());
    for (const key of range(5)) (table.insert(key, 1), visit.send(key));
    await table.sync();
    table.updateLocal(() => never());
  });
  expect(given.map(([text]) => /: ([\w ]+) of HashTable.* has returned a promise/.exec(text)[1])).toEqual([
    'onNew',
    'a handler',
    'updateLocal',
  ]);
});

describe('ranks that place keys differently', () => {
  const filling = (optionsOf) => (rank) => {
    const table = new HashTable(rank, { key: u32, value: u32, ...optionsOf(rank) });
    for (const key of range(20)) table.insert(key, 1);
    return table.size();
  };
  const shifted = filling(({ id }) => ({ owner: (key) => (key + id) % 2 }));

  test.each([
    ['an owner on one', ({ id }) => (id === 1 ? { owner: (key) => key % 2 } : {}), /an owner function/],
    ['another merge on each', ({ id }) => ({ onDuplicate: ['sum', 'max'][id] }), /'sum'.*'max'|'max'.*'sum'/],
  ])('are misaligned with %s', async (_, optionsOf, message) => {
    const error = await rejection(simulate(filling(optionsOf)));
    expect([error instanceof AlignmentError, error.message]).toEqual([true, expect.stringMatching(message)]);
  });

  test('are found out by their keys: with an error under check, and otherwise with a warning', async () => {
    expect((await rejection(simulate(shifted, { check: true }))).message).toMatch(
      /disagree on the owner of the key/,
    );
    const given = warnings();
    await simulate(shifted);
    expect(given.map(String)).toEqual(Array(2).fill(expect.stringMatching(/disagree on the owner/)));
  });
});

test('tables and sets with one key codec give a key the same owner, however it is sent', () =>
  forAll(schedules(), fc.constantFrom(...KEYS), async (options, [key, keyOf]) => {
    await simulate(async (rank) => {
      const keys = range(70).map(keyOf);
      const set = new HashSet(rank, { key, expected: 5000 });
      const table = new HashTable(rank, { key, value: codec.string });
      set.addMany(keys);
      for (const one of keys) table.insert(one, '');
      await rank.sync();
      const own = new Set(keys.filter((one) => table.owner(one) === rank.id));
      expect([new Set(set.localKeys()), new Set(table.localKeys())]).toEqual([own, own]);
    }, options);
  }));

test('inserts keep their place among other messages to their owner', () =>
  forAll(schedules(3), fc.array(fc.nat(3), { maxLength: 60, size: 'max' }), async (options, script) => {
    const seen = [];
    await simulate(async (rank) => {
      const make = () => new HashTable(rank, { key: u32, value: u32, onDuplicate: 'sum', owner: () => 0 });
      const [a, b] = [make(), make()];
      const note = () => seen.push([a.getLocal(1) ?? 0, b.getLocal(1) ?? 0]);
      const [byRank, byKey] = [rank.handler(codec.none, note), b.handler(codec.none, note)];
      await rank.barrier();
      const steps = [() => a.insert(1, 1), () => b.insert(1, 1), () => byRank.send(0), () => byKey.send(2)];
      if (rank.id === rank.size - 1) for (const step of script) steps[step]();
    }, options);
    const before = (end, step) => script.slice(0, end).filter((one) => one === step).length;
    expect(seen).toEqual(script.flatMap((step, i) => (step < 2 ? [] : [[before(i, 0), before(i, 1)]])));
  }));

test('a table that is disposed of in its own handler harms no other', () =>
  alone(async (rank) => {
    const doomed = new HashTable(rank, { key: u32, value: u32 });
    let heir;
    doomed
      .handler(codec.none, (entry) => {
        doomed.dispose();
        heir = new HashTable(rank, { key: u32, value: u32 });
        entry.value = 7;
      })
      .send(1);
    await rank.sync();
    expect([...heir.localEntries()]).toEqual([]);
  }));

test('forEach goes on where an iterator has come to, and sees the entries as they were', () =>
  forAll(
    schedules(1),
    fc.nat(700),
    fc.nat(5),
    fc.constantFrom(codec.u32, codec.any),
    async (options, size, taken, value) => {
      const main = async (rank) => {
        const table = new HashTable(rank, { key: codec.u32, value });
        table.insertMany(range(size), range(size));
        await table.sync();
        const entries = table.localEntries();
        const seen = range(Math.min(taken, size)).map(() => entries.next().value);
        await rank.forEach(entries, (entry) => {
          table.insert(size + seen.push(entry), 0);
          table.delete(size - seen.length);
          return seen.length % 100 === 0 && table.sync();
        });
        expect(entries.next()).toEqual({ done: true, value: undefined });
        return seen.sort(([a], [b]) => a - b);
      };
      expect(await simulate(main, options)).toEqual([range(size).map((i) => [i, i])]);
    },
  ));
