/** @module-tag slow */
// What the command does while ngspice is at work. A script that never ends stands in for ngspice.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { MULTIPOL, run, scratchFolder } from '../support/commands.js';

const folder = scratchFolder();
const DECK = 't\n.model sluggish nmos level=3\nv1 a 0 1\nr1 a y 1k\nm1 y a 0 0 sluggish\n.tran 1n 2n\n';
const ARGS = [MULTIPOL, 'cswec', folder.write('deck.cir', DECK), '-n', '2'];
const hasScript = process.platform === 'linux' && spawnSync('script', ['-V']).status === 0;

/** A process that has ended but has not been waited for is not running. */
const isRunning = (pid) =>
  /^\s*[^\sZ]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout);

/** An environment with a stalled ngspice, and functions that tell what it has started and what is left. */
function stalled(settings = {}) {
  const home = mkdtempSync(join(folder.path, 'run-'));
  const [temporary, pids] = [join(home, 'tmp'), join(home, 'pids')];
  mkdirSync(temporary);
  writeFileSync(join(home, 'ngspice'), `#!/bin/sh\nsleep 100 &\necho $$ $! >> '${pids}'\nwait\n`);
  chmodSync(join(home, 'ngspice'), 0o755);
  const started = () => (existsSync(pids) ? (readFileSync(pids, 'utf8').match(/\d+/g) ?? []) : []);
  return {
    env: { ...process.env, PATH: `${home}:${process.env.PATH}`, TMPDIR: temporary, ...settings },
    started,
    left: () => [
      ...readdirSync(temporary).filter((name) => name.includes('sweep')),
      ...started().filter(isRunning),
    ],
  };
}

test.each(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'])(
  '%s leaves no folder and no ngspice',
  async (signal) => {
    const { env, started, left } = stalled();
    const command = spawn(process.execPath, ARGS, { env });
    const closed = once(command, 'close');
    await vi.waitUntil(() => started().length > 0, { timeout: 60_000 });
    expect(left()).not.toEqual([]);
    command.kill(signal);
    expect((await closed)[0]).not.toBe(0);
    expect(left()).toEqual([]);
  },
);

test('a stalled ngspice is an error that names the model and the limit, and a pipe gets no progress', async () => {
  const { env, left } = stalled({ MULTIPOL_SWEEP_SECONDS: '0.5' });
  expect(await run(process.execPath, ARGS, { env })).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/^multipol: \S*deck\.cir:2: .*the model sluggish.*limit of 0\.5 s.*\n$/),
  });
  expect(left()).toEqual([]);
});

test('a limit that is no number is refused', async () => {
  const { code, stderr } = await run(process.execPath, ARGS, stalled({ MULTIPOL_SWEEP_SECONDS: 'soon' }));
  expect([code, stderr]).toEqual([1, expect.stringContaining('must be a positive number, not "soon"')]);
});

test.skipIf(!hasScript)('a terminal is told of a sweep before any has ended', async () => {
  const line = [process.execPath, ...ARGS].map((word) => `'${word}'`).join(' ');
  const { env } = stalled({ MULTIPOL_SWEEP_SECONDS: '2' });
  const { stdout } = await run('script', ['-qc', line, '/dev/null'], { env });
  expect(stdout).toContain('making tables for the model sluggish');
});
