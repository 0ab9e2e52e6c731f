import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { launch } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { MULTIPOL, root, scratchFolder } from '../support/commands.js';
import { forAll, range, rejection } from '../support/schedules.js';

const scratch = scratchFolder();
const newFolder = () => mkdtempSync(join(scratch.path, 'checkpoint-'));
const MANIFEST = 'multipol-checkpoint.json';
const HOLDER = join(root, 'test/programs/checkpoint-holder.js');
const dataOf = (folder) => join(folder, JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8')).data);

const save = (folder, state) => simulate((rank) => saveCheckpoint(rank, folder, {}, state));
const load = async (folder) => (await simulate((rank) => loadCheckpoint(rank, folder, {})))[0];
const messageOf = async (promise) => (await rejection(promise)).message;

/** Starts a service-like run that does `first`, and does `last` once `finish` is called. */
async function paused(first, last = () => {}) {
  let arrive, open;
  const [arrived, opened] = [new Promise((f) => (arrive = f)), new Promise((f) => (open = f))];
  const run = simulate(async (rank) => {
    await first(rank);
    const alive = setInterval(() => {}, 1000);
    arrive();
    await opened;
    clearInterval(alive);
    return last(rank);
  });
  await arrived;
  return () => (open(), run);
}

afterEach(() => vi.restoreAllMocks());

describe('a folder has one run at a time', () => {
  test('of runs that overlap, some are told that it is in use, and no save is lost', () =>
    forAll(fc.array(fc.integer(), { minLength: 2, maxLength: 3 }), fc.boolean(), async (seeds, isNew) => {
      const folder = isNew ? join(newFolder(), 'new') : newFolder();
      let saves = 0;
      const main = async (rank) => {
        const done = (await loadCheckpoint(rank, folder, {})) ?? 0;
        for (const round of range(3)) {
          await saveCheckpoint(rank, folder, {}, done + round + 1);
          if (rank.id === 0) saves++;
        }
      };
      const outcomes = await Promise.allSettled(seeds.map((seed) => simulate(main, { seed })));
      for (const { reason } of outcomes) if (reason) expect(reason.message).toContain('in use');
      expect(saves).toBeGreaterThan(0);
      expect([await load(folder), readdirSync(folder).length]).toEqual([saves, 2]);
    }));

  test('one that saves keeps out loads too, but not from a copy, and not once it has failed', async () => {
    const [folder, copy] = [newFolder(), newFolder()];
    const finish = await paused(
      (rank) => saveCheckpoint(rank, folder, {}, 1),
      () => Promise.reject(new Error('planted')),
    );
    cpSync(folder, copy, { recursive: true });
    expect(await messageOf(load(folder))).toContain(`in use by another run (process ${process.pid}`);
    expect(await load(copy)).toBe(1);
    await rejection(finish());
    expect(await load(folder)).toBe(1);
  });

  test('runs that only load share it, and one that loaded first may not undo what another has saved', async () => {
    const folder = newFolder();
    await save(folder, 1);
    const loading = (rank) => loadCheckpoint(rank, folder, {});
    const finishFirst = await paused(loading, (rank) => saveCheckpoint(rank, folder, {}, 2));
    const finishSecond = await paused(loading, (rank) => saveCheckpoint(rank, folder, {}, 3));
    await finishFirst();
    expect(await messageOf(finishSecond())).toContain('another run has saved a checkpoint there');
    expect(await load(folder)).toBe(2);
  });

  test('a run on another machine has it for as long as it writes its file', async () => {
    const folder = newFolder();
    const lock = join(folder, `multipol-lock-${crypto.randomUUID()}.json`);
    const beat = () =>
      writeFileSync(lock, JSON.stringify({ host: 'far', pid: 7, machine: 'far', use: 'save' }));
    const timer = setInterval(beat, 20);
    beat();
    const message = await messageOf(save(folder, 1));
    clearInterval(timer);
    expect(message).toContain('(process 7 on "far")');
    utimesSync(lock, 0, 0);
    await save(folder, 2);
    expect(readdirSync(folder)).toHaveLength(2);
  });

  test('a process that is killed blocks nobody', { tags: ['slow'] }, async () => {
    const folder = newFolder();
    const holder = spawn(process.execPath, [MULTIPOL, 'run', HOLDER, '-n', '1', '--', folder]);
    await once(holder.stdout, 'data');
    const message = await messageOf(load(folder));
    holder.kill('SIGKILL');
    await once(holder, 'exit');
    expect([message, await load(folder)]).toEqual([expect.stringContaining(`process ${holder.pid}`), 'held']);
  });

  test('nor does a rank that is stopped in an endless loop', { tags: ['slow'] }, async () => {
    const folder = newFolder();
    await rejection(launch(HOLDER, { ranks: 2, args: [folder, 'spin'] }));
    expect(await load(folder)).toBe('held');
  });
});

describe('a run does not start again in silence', () => {
  test('if it is given a part of the checkpoint', async () => {
    const folder = newFolder();
    await save(folder, 1);
    for (const part of [
      dataOf(folder),
      `${dataOf(folder)}/`,
      join(dataOf(folder), '0'),
      join(folder, MANIFEST),
    ])
      for (const use of [load, save])
        expect(await messageOf(use(part))).toMatch(new RegExp(`whose folder is ${folder}$`));
  });

  test('or a file, or a link that leads nowhere', async () => {
    symlinkSync('unmounted', join(scratch.path, 'dangling'));
    expect(await messageOf(load(scratch.write('file', '')))).toContain('this is a file');
    expect(await messageOf(load(join(scratch.path, 'dangling')))).toContain('leads nowhere');
  });

  test('or if the manifest is missing', async () => {
    const folder = newFolder();
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    await save(folder, 1);
    rmSync(join(folder, MANIFEST));
    expect(await load(folder)).toBe(undefined);
    expect(warn.mock.calls).toEqual([[expect.stringContaining(`has no ${MANIFEST}`)]]);
  });
});

test('tidying removes only what a save has written, and follows no link', async () => {
  const [folder, elsewhere] = [newFolder(), newFolder()];
  await save(folder, 1);
  const old = dataOf(folder);
  writeFileSync(join(old, 'notes.txt'), 'mine');
  writeFileSync(join(elsewhere, '0'), 'mine');
  symlinkSync(elsewhere, join(folder, `multipol-checkpoint-${crypto.randomUUID()}`));
  await save(folder, 2);
  expect([readdirSync(old), readdirSync(elsewhere), await load(folder)]).toEqual([['notes.txt'], ['0'], 2]);
});

test('a folder with .. after a link is the one that the system means', async () => {
  const top = newFolder();
  mkdirSync(join(top, 'real/run'), { recursive: true });
  symlinkSync('real/run', join(top, 'latest'));
  await save(join(top, 'saved'), 'other');
  await save(`${top}/latest/../saved`, 'meant');
  const folders = [`${top}/latest/../saved`, join(top, 'real/saved'), join(top, 'saved')];
  expect(await Promise.all(folders.map(load))).toEqual(['meant', 'meant', 'other']);
});
