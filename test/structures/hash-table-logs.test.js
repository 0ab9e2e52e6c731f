// Tables that are large enough to log their inserts and apply them later. Nothing that a program can see may depend on that.
import fc from 'fast-check';
import { codec, HashSet, HashTable } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { kernelKinds, withKernels } from '../support/kernels.js';
import { forAll, range, rejection, schedules, sum, total } from '../support/schedules.js';
import { padded } from '../support/tables.js';

const { u32, string } = codec;
/** With so many expected, a set of numbers is past the cache from the start on up to three ranks. */
const LARGE = 600_000;
const roomy = schedules(3).map((options) => ({
  ...options,
  channelBytes: undefined,
  aggregation: options.aggregation === undefined ? undefined : 2000,
}));

/** Each is wide in its key or its value, so that a thousand entries fill shards and a few hundred inserts fill a log. */
const SHAPES = [
  [u32, (n) => n, padded(u32, 512), Number],
  [codec.u64, (n) => BigInt(n) << 30n, padded(u32, 600), Number],
  [string, (n) => String(n).padEnd(400 + (n % 300), '.'), u32, Number],
  [padded(u32, 500), (n) => n, string, String],
];

const burst = fc.record({
  kind: fc.constantFrom(
    ...Array(6).fill('insert'),
    'delete',
    'visit',
    'get',
    'getMany',
    'local',
    'iterate',
    'sync',
    'freeze',
  ),
  first: fc.nat(4000),
  count: fc.constantFrom(3, 700, 2500),
  /** 0 gives one hot key, whose log fills. */
  step: fc.constantFrom(0, 1, 1, 1, 7),
});

test('a table behaves as a Map while its logs fill, and while it grows with work in them', () =>
  forAll(
    roomy,
    fc.constantFrom(...SHAPES),
    fc.array(burst, { minLength: 6, maxLength: 12 }),
    fc.record({ tellsNew: fc.boolean(), expected: fc.constantFrom(undefined, 5000), kernels: kernelKinds }),
    async (options, [key, keyOf, value, valueOf], bursts, { tellsNew, expected, kernels }) => {
      const model = new Map();
      const added = { model: 0, table: 0 };
      // The result depends on the order.
      const merge = (a, b) => valueOf((31 * a + Number(b)) % 1_000_003);
      const put = (n, v) => {
        if (!model.has(n)) added.model++;
        model.set(n, model.has(n) ? merge(model.get(n), v) : valueOf(v));
      };
      const main = async (rank) => {
        const onNew = tellsNew ? () => added.table++ : undefined;
        const table = new HashTable(rank, { key, value, onDuplicate: merge, onNew, expected });
        const visit = table.handler(
          u32,
          (entry, v) => (entry.value = entry.exists ? merge(entry.value, v) : valueOf(v)),
        );
        const change = {
          insert: (n, i) => (table.insert(keyOf(n), valueOf(i)), put(n, i)),
          visit: (n, i) => (visit.send(keyOf(n), i), put(n, i)),
          delete: (n) => (table.delete(keyOf(n)), model.delete(n)),
        };
        let iterated;
        for (const { kind, first, count, step } of bursts) {
          // One rank alone uses a key, so the model knows the order of its operations.
          const numbers = range(count).map((i) => ((first + i * step) % 5000) * rank.size + rank.id);
          const [n] = numbers;
          if (kind in change) await rank.forEach(count, (i) => void change[kind](numbers[i], i));
          else if (kind === 'get') expect(await table.get(keyOf(n))).toBe(model.get(n));
          else if (kind === 'getMany')
            expect(await table.getMany(numbers.map(keyOf))).toEqual(numbers.map((m) => model.get(m)));
          else if (kind === 'local') {
            const own = numbers.filter((m) => table.owner(keyOf(m)) === rank.id);
            await new Promise((resolve) => rank.fence(resolve));
            expect(own.map((m) => table.getLocal(keyOf(m)))).toEqual(own.map((m) => model.get(m)));
          } else if (kind === 'iterate') iterated ??= [table.localEntries(), [...table.localEntries()]];
          else {
            await table[kind]();
            expect([await table.size(), added.table]).toEqual([model.size, tellsNew ? added.model : 0]);
            await (kind === 'freeze' ? table.unfreeze() : rank.barrier());
          }
        }
        await table.sync();
        if (iterated) expect(String([...iterated[0]]) === String(iterated[1])).toBe(true);
        return [...table.localEntries()];
      };
      const entries = new Map((await withKernels(kernels, () => simulate(main, options))).flat());
      expect([entries.size, added.table]).toEqual([model.size, tellsNew ? added.model : 0]);
      expect([...model].filter(([n, v]) => entries.get(keyOf(n)) !== v)).toEqual([]);
    },
  ));

test('an insert that is larger than a page of the logs keeps its place among the others', () =>
  forAll(roomy, async (options) => {
    const textOf = (i) => String(i).padEnd(i % 500 === 250 ? 100_000 : 0);
    const merge = (a, b) => String((31 * a + Number(b)) % 1_000_003);
    const parts = await simulate(async (rank) => {
      const table = new HashTable(rank, { key: u32, value: string, onDuplicate: merge, expected: LARGE });
      if (rank.id === 0) await rank.forEach(9000, (i) => table.insert(i % 7, textOf(i)));
      await table.sync();
      return [...table.localEntries()];
    }, options);
    const model = new Map();
    for (const i of range(9000)) model.set(i % 7, i < 7 ? textOf(i) : merge(model.get(i % 7), textOf(i)));
    expect(new Map(parts.flat())).toEqual(model);
  }));

test('one sync ends a search whose states are logged, and each is expanded once', () =>
  forAll(roomy, fc.constantFrom('sync', 'freeze'), kernelKinds, async (options, ending, kernels) => {
    const STATES = 20_000;
    const expanded = new Uint8Array(STATES);
    const main = async (rank) => {
      const onNew = (state) => {
        expanded[state]++;
        for (let move = 0; move < 3; move++) seen.add((3 * state + move) % STATES);
      };
      const seen = new HashSet(rank, { key: u32, onNew, expected: LARGE });
      seen.add(0);
      await seen[ending]();
      expect(expanded.every((times) => times === 1)).toBe(true);
    };
    await withKernels(kernels, () => simulate(main, options));
  }));

const flood = (rank, insert) =>
  rank.forEach(20, (round) => range(500).forEach((i) => insert((500 * round + i) % 6000)));

test('a sync covers what a logged merge sends, even while the rank never idles', () =>
  forAll(roomy, async (options) => {
    let told = 0;
    await simulate(async (rank) => {
      const tell = rank.handler(codec.none, () => told++);
      const onDuplicate = (a, b) => (tell.send(0), a + b);
      const table = new HashTable(rank, { key: u32, value: u32, onDuplicate, expected: LARGE });
      let isDone = false;
      const busy = rank.spawn(async () => {
        while (!isDone) await rank.yield();
      });
      await flood(rank, (key) => table.insert(key, 1));
      await rank.sync();
      expect(told).toBe(10_000 * rank.size - 6000);
      isDone = true;
      await busy;
    }, options);
  }));

test('a message that follows inserts finds them made, and their onNew called', () =>
  forAll(roomy, async (options) => {
    await simulate(async (rank) => {
      let announced = 0;
      const owner = () => 0;
      const set = new HashSet(rank, { key: u32, owner, expected: LARGE, onNew: () => announced++ });
      const table = new HashTable(rank, { key: u32, value: u32, owner, expected: LARGE, onDuplicate: 'sum' });
      const look = rank.procedure(codec.none, codec.any, () => [
        announced,
        table.getLocal(5),
        table.localSize,
      ]);
      await rank.barrier();
      if (rank.id !== rank.size - 1) return;
      await flood(rank, (key) => table.insert(key, 1));
      await flood(rank, set.add);
      expect(await look.call(0)).toEqual([6000, 2, 6000]);
    }, options);
  }));

test('the end of a run applies what is logged, and a fault there fails it even if a reader catches that', async () => {
  for (const reads of [false, true]) {
    const main = async (rank) => {
      const table = new HashTable(rank, { key: u32, value: u32, onDuplicate: 'sum', expected: LARGE });
      await flood(rank, (key) => table.insert(key, 1));
      table.insert(1, 2 ** 32 - 1);
      for (let i = 0; reads && i < 50; i++)
        await rank
          .yield()
          .then(() => table.localSize)
          .catch(() => {});
    };
    expect((await rejection(simulate(main, { ranks: 1 }))).message).toMatch('4294967297 does not fit u32');
  }
});

test('statistics count every insert, whether or not it has been logged', () =>
  forAll(roomy, async (options) => {
    const counts = await simulate(async (rank) => {
      const set = new HashSet(rank, { key: u32, expected: LARGE });
      await flood(rank, set.add);
      await set.sync();
      return set.localStatistics;
    }, options);
    expect(total(counts.map(({ inserts }) => inserts))).toBe(10_000 * options.ranks);
    expect(counts.map(({ inserts, duplicates }) => inserts - duplicates).reduce(sum)).toBe(6000);
  }));

test('what onNew sends is held back as a handler’s is, though its inserts were logged', async () => {
  const main = async (rank) => {
    const sink = rank.handler(codec.bytes, () => {});
    const block = new Uint8Array(4096);
    // The first keys send nothing, so the set has begun to log when the others come.
    const onNew = (key) => key >= 15_000 && sink.send(1, block);
    const set = new HashSet(rank, { key: u32, expected: LARGE, owner: () => 0, onNew });
    const add = (round) => set.addMany(range(1000).map((i) => 1000 * round + i));
    if (rank.id === 0) await rank.forEach(30, add);
    await rank.sync();
    return rank.statistics.peakBacklog;
  };
  // Without back-pressure 60 MB would be waiting.
  expect(Math.max(...(await simulate(main)))).toBeLessThan(10e6);
});
