import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { codec, GlobalArray, HashSet, HashTable, TaskStealer } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/commands.js';
import { forAll, range, rejection, schedules, total } from '../support/schedules.js';
import { propertyTest, RUNS } from './property-test.js';

const scratch = scratchFolder();
const newFolder = () => mkdtempSync(join(scratch.path, 'checkpoint-'));

const structuresOf = (rank) => ({
  reference: new HashSet(rank, { key: codec.u32 }),
  hops: new HashTable(rank, { key: codec.u32, value: codec.u32, onDuplicate: 'sum' }),
  visits: new GlobalArray(rank, { type: Uint32Array, length: 8 }),
});

propertyTest(
  'the state and all structures have every earlier message, whatever is frozen',
  RUNS,
  schedules(4),
  schedules(3),
  fc.array(fc.nat(12), { minLength: 1, maxLength: 6 }),
  fc.constantFrom('open', 'frozen', 'frozen, with adds that wait'),
  fc.integer({ min: 1, max: 5 }),
  async (saving, loading, chains, how, saves) => {
    const folder = newFolder();
    const sizes = await simulate(async (rank) => {
      const all = structuresOf(rank);
      const state = { hops: 0 };
      const count = rank.handler(codec.none, () => void state.hops++);
      const hop = rank.handler(codec.u32, async (left) => {
        all.hops.insert(left, 1);
        if (left % 2 === 0) await all.reference.has(left);
        all.visits.addMany([left % 8], Uint32Array.of(1));
        count.send(0);
        if (left > 0) hop.send((rank.id + left) % rank.size, left - 1);
      });
      all.reference.add(rank.id);
      if (how !== 'open') await all.reference.freeze();
      for (let save = 0; save < saves; save++) {
        if (how.endsWith('wait')) all.reference.add(100 + 10 * save + rank.id);
        for (const length of chains) hop.send(length % rank.size, length);
        await saveCheckpoint(rank, folder, all, state);
      }
      if (how !== 'open') await all.reference.unfreeze();
      await rank.sync();
      return all.reference.localSize;
    }, saving);
    expect(total(sizes)).toBe(saving.ranks * (how.endsWith('wait') ? 1 + saves : 1));

    const loaded = await simulate(async (rank) => {
      const all = structuresOf(rank);
      const state = await loadCheckpoint(rank, folder, all);
      const counts = await all.hops.getMany(range(13));
      const visits = await all.visits.gather(range(8));
      return [state.hops, total(counts.map((n) => n ?? 0)), total(visits), await all.reference.size()];
    }, loading);
    const hops = saves * saving.ranks * total(chains.map((length) => length + 1));
    expect(loaded[0]).toEqual([hops, hops, hops, saving.ranks]);
  },
);

test('a count that tasks keep in the state is exact after a save in the middle of their run', () =>
  forAll(schedules(4), schedules(4), fc.nat(6), async (first, second, delay) => {
    const folder = newFolder();
    const main = async (rank) => {
      const tasks = new TaskStealer(rank, { task: codec.u32 });
      const saved = await loadCheckpoint(rank, folder, { tasks });
      const state = saved ?? { nodes: 0 };
      const count = rank.handler(codec.none, () => void state.nodes++);
      if (rank.id === 0 && !saved) tasks.add(7);
      const running = tasks.run(async (depth) => {
        count.send(0);
        await rank.yield();
        if (depth > 0) range(2).forEach(() => tasks.add(depth - 1));
      });
      await rank.forEach(delay, () => rank.barrier());
      if (!saved) await saveCheckpoint(rank, folder, { tasks }, state);
      await running;
      await rank.sync();
      return state.nodes;
    };
    expect([(await simulate(main, first))[0], (await simulate(main, second))[0]]).toEqual([255, 255]);
  }));

test.each([
  ['f32', codec.f32, (x) => x, (key) => key],
  ['a struct', codec.struct({ x: codec.f32 }), (x) => ({ x }), ({ x }) => x],
  ['an array', codec.array(codec.f32), (x) => [x], ([x]) => x],
])('a key of %s has one owner, although it is rounded', async (_, key, keyOf, numberOf) => {
  const folder = newFolder();
  const keys = [0.7, 0.9, 1.3, -0].map(keyOf);
  const main = async (rank) => {
    const owner = (one) => (Object.is(numberOf(one), -0) ? 1 : Math.floor(10 * numberOf(one)) % rank.size);
    const [before, after] = range(2).map(() => new HashTable(rank, { key, value: codec.u8, owner }));
    for (const one of keys) before.insert(one, 1);
    await saveCheckpoint(rank, folder, { table: before });
    await loadCheckpoint(rank, folder, { table: after });
    return [...(await after.getMany(keys)), await before.get(keyOf(Math.fround(0.7)))];
  };
  expect((await simulate(main))[0]).toEqual([1, 1, 1, 1, 1]);
});

test('each typed array of the state comes back with a buffer of its own', async () => {
  const folder = newFolder();
  const words = Uint32Array.of(1, 2, 3);
  const state = {
    words,
    again: words,
    part: words.subarray(1),
    text: Buffer.from('hi'),
    view: new DataView(words.buffer, 4, 4),
  };
  const [loaded] = await simulate(async (rank) => {
    await saveCheckpoint(rank, folder, {}, state);
    return loadCheckpoint(rank, folder, {});
  });
  expect(loaded).toEqual(structuredClone(state));
  expect(loaded.again).toBe(loaded.words);
  expect(Object.values(loaded).map(({ buffer }) => buffer.byteLength)).toEqual([12, 12, 8, 2, 4]);
});

test('a state with a Blob is refused, and not saved without it', async () =>
  expect(
    (await rejection(simulate((rank) => saveCheckpoint(rank, newFolder(), {}, [new Blob(['x'])])))).message,
  ).toMatch(/seriali[sz]/));

test.each([
  ['a Map', (set) => new Map([['set', set]])],
  ['a Set', (set) => new Set([set])],
  ['a promise', (set) => Promise.resolve({ set })],
  ['a symbol for a name', (set) => ({ [Symbol('set')]: set })],
  [
    'a getter',
    (set) =>
      new (class Holder {
        get set() {
          return set;
        }
      })(),
  ],
])('structures behind %s are refused, since none would be saved', async (_, hide) => {
  const main = (rank) => saveCheckpoint(rank, newFolder(), hide(new HashSet(rank, { key: codec.u32 })));
  expect((await rejection(simulate(main))).message).toContain('as the properties of a plain object');
});
