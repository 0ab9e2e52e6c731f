import { existsSync, readdirSync, readlinkSync } from 'node:fs';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { AlignmentError, DeadlockError, launch, RankError } from 'multipol';
import { describe, expect, test } from 'vitest';
import { MULTIPOL, multipol, scratchFolder } from '../support/commands.js';
import { rejection } from '../support/schedules.js';
import { transports } from '../support/transports.js';

const program = new URL('../programs/failures.js', import.meta.url).href;

describe.each(Object.keys(transports))('on the %s transport', (transport) => {
  const run = (name, options) => transports[transport](program, { ranks: 3, args: [name], ...options });
  async function failure(name, Kind, options) {
    const error = await rejection(run(name, options));
    expect(error).toBeInstanceOf(Kind);
    return error;
  }

  test.each([
    'throw',
    'throw in a fiber',
    'throw in a thread',
    'throw in a timer',
    'throw in a handler',
    'throw in an async handler',
    'unhandled rejection',
  ])('%s: all stop, with the rank and the whole cause', async (name) => {
    const { rank, cause, message } = await failure(name, RankError);
    expect(rank).toBe(1);
    expect(message).toBe('rank 1 failed: QuotaError: over the quota');
    expect(cause).toMatchObject({ name: 'QuotaError', message: 'over the quota', limit: 12n });
    expect(cause.stack).toContain('exceedQuota');
    expect(cause.cause).toBeInstanceOf(TypeError);
  });

  test.each([
    ['throw a string', /rank 1 failed: 'plain'/],
    ['exit', /rank 1 failed.*process\.exit\(0\)/],
    ['uncloneable result', /rank 1 failed.*could not be cloned/],
    ['deep result', /rank 1 failed.*must return data that can be copied/],
    ['unbounded sending', /rank 1 failed.*More than 1000000 bytes.*rank\.drain\(\)/],
  ])('%s is a RankError', async (name, message) => {
    expect((await failure(name, RankError, { backlogLimit: 1e6 })).message).toMatch(message);
  });

  test.each([
    [
      'counter never reached',
      /ranks 0, 2:\n +main waits for barrier\(\)\n +rank 1:\n +thread porter waits for counter 'gate' to reach 3 \(it is at 0\)/,
    ],
    ['promise never settled', /rank 1:\n +main waits for another thread or a promise of its own/],
    ['time-out that nothing awaits', /rank 1:\n +main waits for counter 'gate'/],
    ['barrier skipped', /main waits for barrier\(\)\n +rank 1:\n +main has returned/],
    [
      'object never constructed',
      /messages from rank 0 wait for handler\(u32\) "lonely", which was never constructed/,
    ],
    ['handler never finishes', /thread serving handler\(none\) #0 waits for counter 'gate'.*\(3 times\)/],
  ])('%s is a deadlock', async (name, message) => {
    expect((await failure(name, DeadlockError)).message).toMatch(message);
  });

  test.concurrent.each([
    'slow timer',
    'slow computation',
    'slow thread pool',
    'slow atomic wait',
    'slow time-out',
  ])('a %s is not', { tags: ['slow'] }, async (name) => {
    expect(await run(name)).toHaveLength(3);
  });

  test.each([
    ['other collective', ['rank 0 called barrier()', 'rank 1 called allGather()']],
    ['sync against barrier', ['rank 0 called barrier()', 'rank 1 called sync()']],
    ['other root', ['rank 0 called broadcast() from root 0', 'rank 1 called broadcast() from root 1']],
    ['other codec', ['rank 1 constructed handler(f64)', 'constructed handler(u32)']],
    ['other object', ['rank 1 constructed handler(u32)', 'constructed HashTable(u32, u32)']],
  ])('%s is a misalignment', async (name, sides) => {
    const { message } = await failure(name, AlignmentError);
    for (const side of sides) expect(message).toContain(side);
  });

  test('a signal stops the run, with its reason', async () => {
    const name = transport === 'simulated' ? 'endless yielding' : 'endless loop';
    expect(await rejection(run(name, { signal: AbortSignal.timeout(500) }))).toMatchObject({
      name: 'TimeoutError',
    });
    expect(await rejection(run(name, { signal: AbortSignal.abort('early') }))).toBe('early');
  });

  test.each([
    { ranks: 0 },
    { ranks: 1.5 },
    { ranks: 1e6 },
    { aggregation: -1 },
    { channelBytes: 8 },
    { args: [1] },
  ])('the option %j is refused by name', async (options) => {
    await expect(run('throw', options)).rejects.toThrow(`${Object.keys(options)[0]} must be`);
  });
});

test('a rank that runs out of memory is a RankError', async () => {
  const error = await rejection(launch(program, { ranks: 2, args: ['out of memory'], heapMegabytes: 32 }));
  expect(error).toMatchObject({ name: 'RankError', rank: 1, cause: { code: 'ERR_WORKER_OUT_OF_MEMORY' } });
});

describe('the command', { tags: ['slow'] }, () => {
  const { write } = scratchFolder();

  test.each([
    ['throw', /RankError: rank 1 failed\n.*over the quota\n +at exceedQuota/],
    ['barrier skipped', /DeadlockError: no rank can ever run again/],
    ['other root', /AlignmentError: ranks disagree/],
  ])('explains %s and exits with 1', async (name, message) => {
    const { code, stderr } = await multipol('run', fileURLToPath(program), '-n', 2, name);
    expect(stderr).toMatch(message);
    expect(code).toBe(1);
  });

  test.each([
    ['a missing file', () => 'nowhere.ts', /no program file .*nowhere\.ts/],
    ['a file with no main', () => write('empty.mjs', ''), /empty\.mjs must have a default export/],
    ['a syntax error', () => write('broken.ts', 'export default (: number'), /broken\.ts:1:/],
  ])('names %s', async (_, file, message) => {
    const { code, stderr } = await multipol('run', file());
    expect(stderr).toMatch(message);
    expect(code).toBe(1);
  });

  test('stops an endless loop on Ctrl-C', async () => {
    const file = write('spin.mjs', 'export default () => { console.log("spinning"); for (;;); }');
    const child = spawn(process.execPath, [MULTIPOL, 'run', file]);
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    expect(String(await once(child.stderr, 'data'))).toContain('stopped by SIGINT');
    expect((await once(child, 'exit'))[0]).toBe(130);
  });
});

test.skipIf(process.platform !== 'linux')(
  'a run that is stopped while its ranks load leaves no file open',
  { tags: ['slow'] },
  async () => {
    const program = new URL('../programs/failures.js', import.meta.url);
    for (let after = 30; after < 300; after += 15) {
      const options = { ranks: 2, args: ['endless loop'], signal: AbortSignal.timeout(after) };
      await expect(launch(program, options)).rejects.toMatchObject({ name: 'TimeoutError' });
    }
    const open = readdirSync('/proc/self/fd')
      .map((fd) => `/proc/self/fd/${fd}`)
      .filter(existsSync)
      .map((link) => readlinkSync(link));
    expect(open.filter((path) => path.includes('/dist/'))).toEqual([]);
  },
);
