import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MULTIPOL, root, run, scratchFolder } from '../support/commands.js';

const scratch = scratchFolder();
mkdirSync(join(scratch.path, 'node_modules'));
symlinkSync(root, join(scratch.path, 'node_modules/multipol'));
const LD_PRELOAD = join(scratch.path, 'faulty-disk.so');
const source = join(root, 'test/programs/faulty-disk.c');
const isBuilt =
  process.platform === 'linux' &&
  spawnSync('cc', ['-shared', '-fPIC', source, '-o', LD_PRELOAD]).status === 0;

const program = scratch.write(
  'main.mjs',
  `import { loadCheckpoint, saveCheckpoint, writeLines } from 'multipol/io';
  export default async function main(rank, [what]) {
    if (what === 'lines') return writeLines(rank, 'out.txt', ['new']);
    for (const round of [1, 2]) await saveCheckpoint(rank, 'saved', {}, round);
    console.log(await loadCheckpoint(rank, 'saved', {}));
  }`,
);

async function runWith(FAULT, what) {
  const cwd = mkdtempSync(join(scratch.path, 'run-'));
  const env = { ...process.env, FAULT, LD_PRELOAD };
  return {
    cwd,
    ...(await run(process.execPath, [MULTIPOL, 'run', program, '-n', '1', '--', what], { cwd, env })),
  };
}

describe.skipIf(!isBuilt)('on a file system', { tags: ['slow'] }, () => {
  test('that works, the folder of a written file is synced', async () => {
    const { cwd, stdout } = await runWith('none', 'lines');
    expect(stdout).toBe(`synced ${statSync(cwd).ino}\n`);
  });

  test.each([
    ['no folder sync', /^$/],
    ['failing folder sync', /out\.txt is written, but may not survive a power cut/],
  ])('with %s, a file is written', async (fault, warning) => {
    const { cwd, code, stderr } = await runWith(fault, 'lines');
    expect([code, stderr, readFileSync(join(cwd, 'out.txt'), 'utf8')]).toEqual([
      0,
      expect.stringMatching(warning),
      'new\n',
    ]);
  });

  test.each([
    ['no folder sync', /^$/],
    ['no removal', /old data cannot be removed/],
  ])('with %s, checkpoints are saved', async (fault, warning) =>
    expect(await runWith(fault, 'checkpoints')).toMatchObject({
      code: 0,
      stdout: '2\n',
      stderr: expect.stringMatching(warning),
    }),
  );
});
