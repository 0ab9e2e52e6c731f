// The kernels against their twins, and the memory that they run on.
import fc from 'fast-check';
import { codec, HashTable } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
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
