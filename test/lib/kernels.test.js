// The kernels against their twins, and the memory that they run on.
import fc from 'fast-check';
import { codec, HashTable } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { graphKernelsOn } from '../../dist/lib/kernels/graph-kernels.js';
import { PAIR_LIST, SHUFFLES } from '../../dist/lib/kernels/layout.js';
import { Heap } from '../../dist/lib/memory/heap.js';
import { MULTIPOL, run } from '../support/commands.js';
import { withKernels } from '../support/kernels.js';
import { forAll, range } from '../support/schedules.js';
import { KEYS } from '../support/tables.js';

const VALUES = [
  [codec.none, () => undefined, undefined],
  [codec.u32, (n) => n, 'sum'],
  [codec.tuple(codec.i8, codec.f64, codec.i64), (n) => [(n % 99) - 50, n / 7, BigInt(n) << 40n], 'min'],
  [codec.tuple(codec.f32, codec.u16), (n) => [n / 3, n], 'max'],
  [codec.f64, (n) => n, undefined],
  [codec.string, String, 'keep'],
];

test('kernels and their twins leave the same bits in memory', () =>
  forAll(
    fc.integer({ min: 1, max: 3 }),
    fc.constantFrom(...KEYS),
    fc.constantFrom(...VALUES),
    fc.array(fc.tuple(fc.boolean(), fc.array(fc.nat(120), { maxLength: 80, size: 'max' })), {
      minLength: 3,
      maxLength: 6,
    }),
    async (ranks, [key, keyOf], [value, valueOf, onDuplicate], batches) => {
      const main = async (rank) => {
        const table = new HashTable(rank, { key, value, onDuplicate });
        for (const [isInsert, numbers] of batches) {
          if (isInsert) table.insertMany(numbers.map(keyOf), numbers.map(valueOf));
          else table.deleteMany(numbers.slice(0, 20).map(keyOf));
          await table.sync();
        }
        const [{ memory, buffer }] = rank.runtime.heaps.heaps;
        // A vector is written whole, so the sieve leaves other words past the ends of its lists.
        const [{ header }] = table.table.part.stores;
        const bytes = new Uint8Array(buffer).slice().fill(0, header.at + PAIR_LIST, header.at + SHUFFLES);
        return { isWebAssembly: memory !== undefined, bytes };
      };
      const [wasm, js] = [
        await withKernels('wasm', () => simulate(main, { ranks })),
        await withKernels('js', () => simulate(main, { ranks })),
      ];
      expect([wasm[0].isWebAssembly, js[0].isWebAssembly]).toEqual([true, false]);
      expect(wasm.map(({ bytes }, id) => Buffer.compare(bytes, js[id].bytes))).toEqual(Array(ranks).fill(0));
    },
  ));

test("a graph's kernels and their twins leave the same bits too", () => {
  /** Calls each kernel on what the earlier ones have left. All numbers are below 64, and the lists are 4 KiB apart. */
  function exercise(numbers, ranks) {
    const heap = new Heap(2 ** 18);
    const [kernels, words] = [graphKernelsOn(heap), new Int32Array(heap.buffer)];
    let free = 0;
    const list = (contents = []) => (words.set(contents, (free += 4096) >> 2), free);
    const [at, size] = [list(numbers), 4 * numbers.length];
    const copy = () => [list(numbers), free + size];
    const [end, flags, counts, parents, block, pairs] = [at + size, list(), list(), list(), list(), list()];
    const [neighbours, weights, stage] = [list(), list(), list()];
    new Float64Array(heap.buffer, at + 2048, numbers.length).set(numbers);
    const results = [
      kernels.largest(at, end),
      kernels.shift(at, end, -3, list()),
      kernels.scatter(at, end, free, list()),
      kernels.gather(at, end, free, list()),
      kernels.divide(...copy(), ranks, list()),
      kernels.findKeepers(...copy(), ranks, list()),
      kernels.listNew(at, end, 1, list(), list()),
      kernels.flagNew(at, end, list(), flags),
      kernels.keepFlagged(at, end, flags, at, list()),
      kernels.numberFlagged(at, end, flags, 5, list()),
      kernels.claimPlaces(...copy(), list(), at, list()),
      kernels.toPositions(...copy(), list([0, 1]), 5, list([9, 40, 64]), list([7, -2, 3])),
      kernels.stageEdges(at, end, 4, 2048, 6, ranks % 4, list([stage, stage + 400]), 2048),
      kernels.tally(at, end, 8, 7, counts),
      kernels.accumulate(counts, counts + 32),
      kernels.fillRows(at, end, 2048, 7, counts, 20, 64, neighbours, weights),
      kernels.dropRepeats(counts, counts + 32, neighbours, weights, list(), list()),
      kernels.uniteLocally(at, end, parents),
      kernels.listLinks(0, 64, parents, pairs),
      kernels.findLinkOwners(at, end, ranks, list()),
      kernels.ascend(block, block + 4 * 48, 16),
      kernels.linkPairs(...copy(), 16, block, list(), 7),
      kernels.shortenPaths(block, block + 4 * 48, 16, pairs),
      kernels.replaceForeign(block, block + 4 * 48, 16, at),
    ];
    return [heap.memory !== undefined, results, Buffer.from(heap.buffer).toString('base64')];
  }
  const lists = fc.array(fc.tuple(fc.nat(63), fc.nat(63)), { maxLength: 60, size: 'max' });
  fc.assert(
    fc.property(lists, fc.integer({ min: 1, max: 9 }), (edges, ranks) => {
      const [wasm, js] = ['wasm', 'js'].map((kind) => withKernels(kind, () => exercise(edges.flat(), ranks)));
      expect([wasm.shift(), js.shift(), wasm]).toEqual([true, false, js]);
    }),
  );
});

test.each([
  [codec.u32, (n) => n],
  [codec.u64, (n) => BigInt(n) * 0x123456789n],
  [codec.string, String],
])('both put $name keys in the same slots of a table that logs and splits', async (key, keyOf) => {
  const main = async (rank) => {
    const table = new HashTable(rank, { key, value: codec.u32, onDuplicate: 'sum' });
    await rank.forEach(300_000, (i) => table.insert(keyOf((i * 7919) % 200_000), 1));
    await table.sync();
    return [...table.localEntries()].join();
  };
  const [wasm] = await withKernels('wasm', () => simulate(main, { ranks: 1 }));
  const [js] = await withKernels('js', () => simulate(main, { ranks: 1 }));
  expect(wasm === js).toBe(true);
});

test('a heap never gives a byte twice, and is whole again when all is released', () =>
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(9000), fc.option(fc.nat())), { maxLength: 200, size: 'max' }),
      (steps) => {
        const heap = new Heap(2 ** 16);
        const whole = heap.largestGap;
        const live = [];
        for (const [bytes, freed] of steps) {
          if (freed !== null && live.length > 0) heap.release(...live.splice(freed % live.length, 1)[0]);
          const fits = heap.largestGap >= Math.max(1, bytes);
          const at = heap.allocate(bytes);
          expect(at > 0).toBe(fits);
          if (!fits) continue;
          expect(live.filter(([other, length]) => other < at + bytes && at < other + length)).toEqual([]);
          live.push([at, bytes]);
        }
        for (const i of range(live.length)) heap.release(...live[i]);
        expect([heap.used, heap.largestGap]).toEqual([0, whole]);
      },
    ),
  ));

test.skipIf(process.platform !== 'linux')(
  'a program runs where there is no address space for WebAssembly',
  async () => {
    const command = [
      process.execPath,
      MULTIPOL,
      'tripuzzle',
      '--size',
      '6',
      '--hole',
      '1,1',
      '-n',
      '2',
      '--json',
    ];
    const solve = async (limit) => {
      const { stdout } = await run('sh', ['-c', `ulimit -v ${limit} && exec "$@"`, 'sh', ...command]);
      return JSON.parse(stdout).solutions;
    };
    expect(await solve(8_000_000)).toBe(await solve('"$(ulimit -v)"'));
  },
);
