import {
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { codec, GlobalArray, HashTable } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { expected, walk } from '../programs/checkpointed.js';
import { json, MULTIPOL, refusal, root, run, scratchFolder } from '../support/commands.js';
import { runUntilKilled } from '../support/kills.js';
import { hasMpi, LAUNCHERS } from '../support/mpi.js';
import { forAll, range, rejection, schedules } from '../support/schedules.js';
import { propertyTest, RUNS } from './property-test.js';

const scratch = scratchFolder();
const newFolder = () => mkdtempSync(join(scratch.path, 'checkpoint-'));
const MANIFEST = 'multipol-checkpoint.json';
const dataOf = (folder) => join(folder, JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8')).data);

propertyTest(
  'a search that is given up after any save goes on from it, on any ranks',
  RUNS,
  fc.array(fc.tuple(schedules(4), fc.integer({ min: 1, max: 2 })), { maxLength: 2 }),
  schedules(4),
  async (lives, last) => {
    const folder = newFolder();
    const life = (saves) => (rank) => {
      let left = saves;
      const pause = async () => (await rank.forEach(3, () => rank.barrier()), left-- === 0);
      return walk(rank, folder, 40, pause, () => rank.yield());
    };
    for (const [schedule, saves] of lives)
      await simulate(life(saves), schedule).catch((error) => expect(error.message).toContain('killed'));
    expect(await simulate(life(Infinity), last)).toEqual(Array(last.ranks).fill(expected(40)));
  },
);

const sample = (rank, value = codec.array(codec.string), layout = 'block') => ({
  table: new HashTable(rank, { key: codec.struct({ id: codec.u32, name: codec.string }), value }),
  array: new GlobalArray(rank, { type: Float64Array, length: 300_000, layout }),
});
const STATE = new Map([['round', [7n, Uint8Array.of(1)]]]);
const ENTRIES = range(40).map((id) => [{ id, name: `é${id}` }, range(id % 3).map(String)]);

async function saved(ranks = 2) {
  const folder = newFolder();
  await simulate(
    (rank) => {
      const structures = sample(rank, undefined, { blockSize: 70_001 });
      structures.array.local.forEach((_, i, local) => (local[i] = structures.array.globalIndex(i) / 2));
      if (rank.id === 0) for (const entry of ENTRIES) structures.table.insert(...entry);
      return saveCheckpoint(rank, folder, structures, rank.id === 0 ? STATE : 'ignored');
    },
    { ranks },
  );
  return folder;
}

test('it loads on more ranks and on fewer, into another layout', async () => {
  const folder = await saved(3);
  for (const ranks of [1, 7]) {
    const results = await simulate(
      async (rank) => {
        const { table, array } = sample(rank);
        const state = await loadCheckpoint(rank, folder, { array, table });
        const isRight = array.local.every((value, i) => value === array.globalIndex(i) / 2);
        return [state, isRight, await table.top(Infinity, ([a], [b]) => a.id - b.id)];
      },
      { ranks },
    );
    expect(results).toEqual(Array(ranks).fill([STATE, true, ENTRIES]));
  }
  expect(await simulate((rank) => loadCheckpoint(rank, join(folder, 'none'), sample(rank)))).toEqual([
    undefined,
    undefined,
  ]);
});

describe('a checkpoint is refused on all ranks, with nothing loaded', () => {
  const refusalOf = async (folder, structuresOf = sample) => {
    const outcomes = await simulate(
      async (rank) => {
        const structures = structuresOf(rank);
        const { message } = await rejection(loadCheckpoint(rank, folder, structures));
        return [message, await structures.table.size()];
      },
      { ranks: 3 },
    );
    expect(outcomes.map(([message, size]) => [message.startsWith(folder), size])).toEqual(
      Array(3).fill([true, 0]),
    );
    return outcomes[0][0];
  };
  const change = (path, how) => writeFileSync(path, how(readFileSync(path, 'latin1')), 'latin1');

  test('if any byte of its data has changed', async () => {
    const folder = await saved();
    await forAll(fc.nat(1), fc.oneof(fc.nat(20), fc.nat(800), fc.nat()), async (file, place) => {
      const path = join(dataOf(folder), `${file}`);
      const bytes = readFileSync(path);
      bytes[place % bytes.length] ^= 1;
      writeFileSync(path, bytes);
      expect(await refusalOf(folder)).toContain('the checkpoint is damaged');
      bytes[place % bytes.length] ^= 1;
      writeFileSync(path, bytes);
    });
  });

  test.each([
    ['cut short', (folder) => truncateSync(join(dataOf(folder), '1'), 100), 'the file has 100 bytes'],
    ['missing a file', (folder) => rmSync(join(dataOf(folder), '1')), 'no such file'],
    [
      'mixed with another',
      async (folder) => cpSync(join(dataOf(await saved()), '1'), join(dataOf(folder), '1')),
      'checksum',
    ],
    [
      'edited',
      (folder) => change(join(folder, MANIFEST), (text) => text.replace('table', 'other')),
      'checksum',
    ],
    [
      'newer',
      (folder) => change(join(folder, MANIFEST), (text) => text.replace('"version": 1', '"version": 2')),
      'version 2',
    ],
    ['foreign', (folder) => writeFileSync(join(folder, MANIFEST), '{}'), 'not a checkpoint'],
  ])('if it is %s', async (_, damage, message) => {
    const folder = await saved();
    await damage(folder);
    expect(await refusalOf(folder)).toContain(message);
  });

  test.each([
    [
      (rank) => sample(rank, codec.string),
      'its table is a HashTable(struct({id: u32, name: string}), array(string)), and',
    ],
    [(rank) => ({ table: sample(rank).table }), 'it has array'],
    [(rank) => ({ ...sample(rank), more: sample(rank).array }), 'it has no more'],
  ])('if it is of other structures (%#)', async (structuresOf, message) =>
    expect(await refusalOf(await saved(), structuresOf)).toContain(message),
  );
});

test('a save that fails leaves the last checkpoint and all else in the folder, and the structures go on', async () => {
  const folder = await saved();
  writeFileSync(join(folder, 'notes.txt'), 'mine');
  const before = readdirSync(folder);
  const outcomes = await simulate(async (rank) => {
    const { table } = sample(rank);
    const save = () => (rank.id === 1 ? ['not bytes'] : []);
    const broken = { checkpointPart: () => ({ kind: 'Broken', save }) };
    const { message } = await rejection(saveCheckpoint(rank, folder, { table, broken }));
    table.insert(...ENTRIES[rank.id]);
    return [message, await table.size()];
  });
  expect(outcomes).toEqual(Array(2).fill([expect.stringContaining('must be a Uint8Array'), 2]));
  expect(readdirSync(folder)).toEqual(before);
  expect(await simulate((rank) => loadCheckpoint(rank, folder, sample(rank)))).toEqual([STATE, STATE]);
});

test('a table that has entries is not loaded', async () => {
  const folder = await saved();
  const twice = async (rank, structures = sample(rank)) => {
    for (let time = 0; time < 2; time++) await loadCheckpoint(rank, folder, structures);
  };
  await expect(simulate((rank) => twice(rank))).rejects.toThrow('must be empty');
});

test('the stored checkpoint of format 1 goes on to the exact answer', async () => {
  const folder = newFolder();
  cpSync(join(root, 'test/stored/checkpoint-1'), folder, { recursive: true });
  const firstCounts = [];
  const results = await simulate((rank) => walk(rank, folder, 300, (count) => void firstCounts.push(count)), {
    ranks: 3,
  });
  expect([results[0], firstCounts[0]]).toEqual([expected(300), 2]);
});

describe('with real processes', { tags: ['slow'] }, () => {
  test('kills at random moments lose nothing, on any transport', async () => {
    const folder = newFolder();
    const [first, second] = Object.keys(LAUNCHERS)
      .filter(hasMpi)
      .map((name) => LAUNCHERS[name]);
    for (const [i, launcher] of [undefined, first, undefined, second, undefined].entries())
      await runUntilKilled({
        folder,
        nodes: 3000,
        ranks: 1 + ((i + 1) % 3),
        launcher,
        milliseconds: 150 + 60 * i,
      });
    // On a busy machine all of those may have been killed before their first save.
    for (let milliseconds = 500; !existsSync(join(folder, MANIFEST)); milliseconds *= 2)
      await runUntilKilled({ folder, nodes: 3000, ranks: 2, milliseconds });
    expect(statSync(dataOf(folder)).isDirectory()).toBe(true);
    expect(await runUntilKilled({ folder, nodes: 3000, ranks: 4 })).toEqual(expected(3000));
    expect(readdirSync(folder)).toHaveLength(2);
  });

  test('a disk that is full leaves the last checkpoint', async () => {
    const folder = newFolder();
    const args = ['tripuzzle', '--size', '6', '--checkpoint', folder, '--checkpoint-every', '0'];
    const full = await run('sh', [
      '-c',
      'ulimit -f 40; exec "$@"',
      'sh',
      process.execPath,
      MULTIPOL,
      ...args,
    ]);
    expect([full.code, full.stderr]).toEqual([1, expect.stringContaining(`${folder}: cannot be written`)]);
    expect(readdirSync(folder)).toHaveLength(2);
    const [resumed, whole] = [await json(...args, '-n', 3), await json('tripuzzle', '--size', 6)];
    expect({ ...resumed, seconds: 0 }).toEqual({ ...whole, seconds: 0 });
    expect(await refusal(...args, '--hole', '1,1')).toContain('of another input');
  });

  test('phylogeny goes on from where its time limit ended it', async () => {
    const { evolvedSpecies } = await import('../../dist/profiler/calibration/inputs.js');
    const file = scratch.write('species.fasta', [...evolvedSpecies(13, 200, 3)].join('\n'));
    const args = ['phylogeny', file, '--checkpoint', newFolder(), '--checkpoint-every', 0.02];
    expect((await json(...args, '--time-limit', 0.05, '-n', 3)).complete).toBe(false);
    const [resumed, whole] = [await json(...args, '-n', 2), await json('phylogeny', file)];
    expect([resumed.complete, resumed.maximal]).toEqual([true, whole.maximal]);
    expect((await json(...args, '-n', 1)).maximal).toEqual(whole.maximal);
  });
});
