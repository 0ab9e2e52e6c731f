// Work at a key's owner, and the rules that a model does not show.
import fc from 'fast-check';
import { codec, HashSet, HashTable } from 'multipol';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { ascending, forAll, range, schedules, sum, total } from '../support/schedules.js';

const { u32, string } = codec;
const alone = (main) => simulate(main, { ranks: 1 });
const graphs = fc.array(fc.array(fc.nat(199), { maxLength: 3 }), { minLength: 200, maxLength: 200 });

function reachable(graph) {
  const seen = new Set([0]);
  for (const node of seen) for (const next of graph[node]) seen.add(next);
  return ascending(seen);
}

describe('one sync ends a search, which visits each state once while the table grows', () => {
  const searches = {
    onNew(rank, graph, visit) {
      const seen = new HashSet(rank, { key: u32, onNew: (node) => (visit(node), seen.addMany(graph[node])) });
      seen.add(0);
      return seen;
    },
    'a handler'(rank, graph, visit) {
      const seen = new HashTable(rank, { key: string, value: codec.none });
      const reach = seen.handler(codec.none, (entry) => {
        if (entry.exists) return;
        entry.value = undefined;
        for (const next of graph[entry.key]) reach.send(String(next));
        visit(Number(entry.key));
      });
      reach.send('0');
      return seen;
    },
    'onNew with combining'(rank, graph, visit) {
      const onNew = (node) => (visit(node), graph[node].forEach((next) => seen.insert(next, 1)));
      const seen = new HashTable(rank, { key: u32, value: u32, onDuplicate: sum, combine: true, onNew });
      seen.insert(0, 1);
      return seen;
    },
  };

  test.each(Object.keys(searches))('by %s', (way) =>
    forAll(schedules(5), graphs, fc.constantFrom('sync', 'freeze'), async (options, graph, ending) => {
      const visited = [];
      await simulate(async (rank) => {
        await searches[way](rank, graph, (node) => visited.push(node))[ending]();
        expect(ascending(visited)).toEqual(reachable(graph));
      }, options);
    }),
  );
});

test('exactly one rank wins insertIfAbsent, and a procedure never oversells', () =>
  forAll(schedules(), async (options) => {
    const results = await simulate(async (rank) => {
      const stock = new HashTable(rank, { key: string, value: u32 });
      const take = stock.procedure(
        u32,
        codec.bool,
        (entry, wanted) => entry.value >= wanted && ((entry.value -= wanted), true),
      );
      const won = await stock.insertIfAbsent('bolts', 7);
      const taken = await Promise.all(range(4).map(() => take.call('bolts', 2)));
      return [Number(won), taken.filter(Boolean).length];
    }, options);
    expect([0, 1].map((i) => total(results.map((result) => result[i])))).toEqual([1, 3]);
  }));

test('operations stay in order behind a message for a handler that its owner constructs late', () =>
  forAll(schedules(3), async (options) => {
    await simulate(async (rank) => {
      const table = new HashTable(rank, {
        key: u32,
        value: string,
        onDuplicate: (a, b) => a + b,
        owner: () => 0,
      });
      // The reply to this must not wait behind the others' messages.
      if (rank.id === 0) await rank.forEach(30, () => table.get(99));
      const append = table.handler(string, (entry, text) => (entry.value += text));
      table.insert(rank.id, 'a');
      append.send(rank.id, 'b');
      table.insert(rank.id, 'c');
      expect(await table.get(rank.id)).toBe('abc');
    }, options);
  }));

test.each([
  [codec.struct({ n: u32 }), () => ({ n: 0 }), (value) => value.n++, ({ n }) => n],
  [
    codec.struct({ text: string }),
    () => ({ text: '' }),
    (value) => (value.text += 'x'),
    ({ text }) => text.length,
  ],
  [codec.array(u32), () => [], (value) => value.push(1), ({ length }) => length],
  [codec.u32Array, () => new Uint32Array(99), (value) => value[7]++, (value) => value[7]],
  [codec.any, () => new Map(), (value) => value.set(value.size, 1), ({ size }) => size],
])(
  'a $name that is changed in place is kept, and an iterator does not see that',
  (value, empty, change, count) =>
    alone(async (rank) => {
      const table = new HashTable(rank, { key: u32, value });
      const handler = table.handler(codec.none, (entry) => change((entry.value ??= empty())));
      await rank.forEach(100, () => handler.send(1));
      await table.sync();
      const iterator = table.localEntries();
      table.updateLocal((entry) => change(entry.value));
      change(table.getLocal(1));
      expect(count(await table.get(1))).toBe(101);
      expect([...iterator].map(([, kept]) => count(kept))).toEqual([100]);
    }),
);

test('a change to a value from localEntries lasts if its width varies, even while inserts come', () =>
  alone(async (rank) => {
    const table = new HashTable(rank, { key: u32, value: codec.array(u32) });
    table.insertMany(
      range(9),
      range(9).map(() => []),
    );
    await table.sync();
    for (const [key, list] of table.localEntries()) {
      await table.insertAcked(100 + key, []);
      list.push(key);
    }
    expect(await table.getMany(range(9))).toEqual(range(9).map((key) => [key]));
  }));

test('a slice is the key that its text or its bytes are', () =>
  forAll(
    fc.array(
      fc.oneof(
        fc.string({ unit: 'binary' }),
        fc.string({ maxLength: 200, size: 'max' }),
        fc.string({ unit: fc.constantFrom('é', 'a', '\0') }),
      ),
    ),
    fc.boolean(),
    fc.boolean(),
    async (texts, combine, isPlaced) => {
      await simulate(async (rank) => {
        const options = {
          value: u32,
          onDuplicate: sum,
          combine,
          owner: isPlaced ? (key) => key.length % 2 : undefined,
        };
        const [words, blobs] = [string, codec.bytes].map((key) => new HashTable(rank, { key, ...options }));
        const bytes = Buffer.from(texts.join(''));
        let at = 0;
        for (const text of texts) {
          const [start, end] = [at, (at += Buffer.byteLength(text))];
          for (const table of [words, blobs]) table.insertSlice(bytes, start, end, 1);
          words.insert(text, 10);
          blobs.insert(bytes.subarray(start, end), 10);
        }
        await rank.sync();
        const expected = texts.map((text) => 22 * texts.filter((other) => other === text).length);
        expect(await words.getMany(texts)).toEqual(expected);
        expect(await blobs.getMany(texts.map((text) => Buffer.from(text)))).toEqual(expected);
      });
    },
  ));

test.each([
  [codec.u64, BigUint64Array, (n) => BigInt.asUintN(64, BigInt(n) * 0x9e3779b97f4a7c15n)],
  [codec.i64, BigInt64Array, (n) => BigInt(n - 500) << 31n],
  [u32, Uint32Array, (n) => n],
])('insertMany of $name in a typed array is insert for each', (key, Type, keyOf) =>
  simulate(
    async (rank) => {
      const table = new HashTable(rank, { key, value: codec.f64, onDuplicate: (a, b) => 2 * a + b });
      const keys = Type.from(range(4001), (i) => keyOf(2000 * rank.id + ((i + 1999) % 2000))).subarray(1);
      table.insertMany(keys, Float64Array.from(range(4000)));
      expect(await table.getMany(keys.subarray(0, 2000))).toEqual(range(2000).map((i) => 3 * i + 2000));
      expect(await table.size()).toBe(6000);
    },
    { ranks: 3 },
  ),
);

test.each([
  ['integers', codec.i64, BigInt64Array, (n) => BigInt(n - 300) << 33n],
  ['floats, of which 0 and -0 are one key', codec.f64, Float64Array, (n) => (n % 2 === 0 ? 0 : -0)],
])('keys that come as typed columns of %s are the keys that single operations give', (_, b, Type, bOf) =>
  simulate(
    async (rank) => {
      const table = new HashTable(rank, { key: codec.struct({ a: u32, b }), value: u32, onDuplicate: 'sum' });
      const keys = range(700).map((n) => ({ a: n, b: bOf(n) }));
      const columns = { a: Uint32Array.from(range(700)), b: Type.from(range(700), (n) => bOf(n)) };
      table.insertMany(columns, new Uint32Array(700).fill(1));
      for (const key of keys) table.insert(key, 10);
      expect(await table.size()).toBe(700);
      expect(await table.getMany(keys)).toEqual(Array(700).fill(33));
    },
    { ranks: 3 },
  ),
);

test('top gives every rank the first entries of a sort', () =>
  forAll(
    schedules(),
    fc.array(fc.nat(99), { maxLength: 200, size: 'max' }),
    fc.constantFrom(0, 1, 5, 1000, Infinity),
    async (options, values, count) => {
      const compare = (a, b) => b[1] - a[1] || a[0] - b[0];
      const tops = await simulate((rank) => {
        const table = new HashTable(rank, { key: u32, value: u32 });
        table.insertMany(range(values.length), values);
        return table.top(count, compare);
      }, options);
      expect(tops).toEqual(
        range(options.ranks).map(() => [...values.entries()].sort(compare).slice(0, count)),
      );
    },
  ));

test('a cache answers only within one freeze, keeps to its size, and gives copies', () =>
  alone(async (rank) => {
    const table = new HashTable(rank, { key: u32, value: codec.array(u32), cache: 3 });
    const asked = async (...keys) => {
      const before = table.localStatistics.lookups;
      for (const key of keys) (await table.get(key))?.push(9);
      return table.localStatistics.lookups - before;
    };
    table.insert(1, [1]);
    expect(await asked(1, 1)).toBe(2);
    await table.freeze();
    table.insert(1, [2]);
    expect([await asked(1, 2, 3, 1, 2, 3), await table.get(1), await asked(4, 1)]).toEqual([3, [1], 2]);
    expect(() => table.clearLocal()).toThrow(/in a freeze/);
    await table.unfreeze();
    await table.freeze();
    expect(await table.get(1)).toEqual([2]);
  }));

test('misuse is refused by name, and loses nothing', () =>
  simulate(async (rank) => {
    const point = codec.struct({ x: u32, y: u32 });
    const table = new HashTable(rank, { key: string, value: point, owner: (key) => key.length % 2 });
    const mine = 'kk'.slice(rank.id);
    let kept;
    const spoil = table.procedure(
      codec.none,
      codec.none,
      (entry) => void ((kept = entry).value = { x: 9, y: -1 }),
    );
    const nest = table.procedure(codec.none, codec.none, () => table.updateLocal(() => {}));
    table.insert(mine, { x: 1, y: 2 });
    await expect(spoil.call(mine)).rejects.toThrow('y: -1 does not fit u32');
    await expect(spoil.call(`${mine}zz`)).rejects.toThrow('does not fit');
    await expect(nest.call(mine)).rejects.toThrow('cannot be called from inside');
    expect(() => kept.value).toThrow(/after the call/);
    expect(() => table.getLocal(`${mine}z`)).toThrow(/for a key of rank/);
    expect(() => table.handler(u32, async () => {})).toThrow(/cannot be async/);
    expect(() => table.handler(u32, () => {}, { scheduler: 'fifo' })).toThrow(/no option 'scheduler'/);
    expect(() => table.insertMany(['a'], [])).toThrow(/1 keys, but 0 values/);
    expect(() => table.insertMany([5], [{ x: 0, y: 0 }])).toThrow(/at index 0/);
    expect(() => table.insertSlice(Buffer.of(0xff), 0, 1, { x: 0, y: 0 })).toThrow(/not UTF-8/);
    expect(() => table.insertSlice(Buffer.of(1), 0, 2, { x: 0, y: 0 })).toThrow(/no slice/);
    expect(() => new HashSet(rank, { key: u32 }).addSlice(Buffer.of(1), 0, 1)).toThrow(/Only keys of/);
    expect(() => new HashSet(rank, { key: u32, value: u32 })).toThrow(/no option 'value'/);
    await table.freeze();
    table.updateLocal((entry) => void entry.value);
    for (const change of [(entry) => entry.value.x++, (entry) => entry.delete()])
      expect(() => table.updateLocal(change)).toThrow(/frozen/);
    expect([...table.localEntries()]).toEqual([[mine, { x: 1, y: 2 }]]);
  }));
