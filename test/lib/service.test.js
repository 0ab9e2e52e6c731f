import { join } from 'node:path';
import { setImmediate as turn, setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { DeadlockError, RankError, serve, start } from 'multipol';
import { simulate, start as startSimulated } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import main from '../programs/service.js';
import { root, run } from '../support/commands.js';
import { hasMpi, LAUNCHERS, mpirun } from '../support/mpi.js';
import { forAll, range, rejection, schedules, total } from '../support/schedules.js';

const PROGRAM = new URL('../programs/service.js', import.meta.url);
const HOST = join(root, 'test/programs/service-host.js');
const starters = {
  threads: (options) => start(PROGRAM, { ranks: 2, ...options }),
  simulated: (options) => startSimulated(main, options),
};

test('calls run one at a time and in order, however many are queued', () =>
  forAll(schedules(5), fc.array(fc.tuple(fc.nat(99), fc.boolean())), async (schedule, calls) => {
    const service = await startSimulated(main, { ...schedule, check: true });
    const answers = [];
    for (const [amount, isAwaited] of calls) {
      answers.push(service.call(['add', amount]));
      if (isAwaited) await answers.at(-1);
    }
    await service.close();
    const sums = calls.map((_, i) => schedule.ranks * total(calls.slice(0, i + 1).map(([amount]) => amount)));
    expect(await Promise.all(answers)).toEqual(sums.map((sum) => Array(schedule.ranks).fill(sum)));
  }));

describe.each(Object.keys(starters))('%s', (kind) => {
  const open = starters[kind];

  test('an input is taken at the call, and arrives as it was', async () => {
    const service = await open();
    const floats = Float64Array.from(range(50_000));
    const loop = { name: 'loop' };
    loop.self = loop;
    const bare = new SharedArrayBuffer(4);
    for (const input of [
      undefined,
      null,
      new Map([[1n, new Date(5)]]),
      loop,
      Buffer.from('text'),
      new DataView(new Uint8Array([1, 2, 3]).buffer, 1),
      { floats, again: floats, part: floats.subarray(7), few: floats.subarray(3, 5), none: new Int8Array(0) },
      { bare, floats },
    ])
      expect(await service.call(['echo', input])).toEqual([input, input]);

    const sum = total(floats);
    const answers = [
      service.call(['sleep', 20]),
      service.call(['sum', floats]),
      service.call(['keep', floats]),
    ];
    floats.fill(0);
    expect(await answers[1]).toEqual([sum, sum + 1]);
    expect(await service.call(['isShared', floats])).toEqual([true, true]);
    expect(await service.call(['kept'])).toEqual(Array(2).fill([0, 1]));

    const shared = new Int32Array(new SharedArrayBuffer(8));
    await service.call(['keep', shared]);
    shared[1] = 9;
    expect(await service.call(['kept'])).toEqual(Array(2).fill([0, 9]));

    await expect(service.call(['echo', () => {}])).rejects.toThrow('must be data that can be copied');
    expect(await service.call(['make', 1])).toEqual([Uint32Array.of(0), Uint32Array.of(1)]);
    expect(await service.call(['kept']).catch((error) => error.message)).toContain('detached');
    await service.close();
  });

  test('the host gets call, close and what `await using` needs, and no more', async () => {
    const service = await open();
    expect(Reflect.ownKeys(service)).toEqual(['call', 'close', Symbol.asyncDispose]);
    await service[Symbol.asyncDispose]();
    await expect(service.call(['echo', 1])).rejects.toMatchObject({ code: 'ERR_SERVICE_CLOSED' });
  });

  test('a part of an array is copied, and an idle service is in no deadlock', async () => {
    const service = await open();
    expect(await service.call(['part'])).toEqual(Array(2).fill(Uint8Array.of(2, 3)));
    await delay(kind === 'threads' ? 700 : 1300);
    expect(await service.call(['kept'])).toEqual(Array(2).fill([1, 2]));
    await service[Symbol.asyncDispose]();
    await expect(service.call(['echo'])).rejects.toMatchObject({ code: 'ERR_SERVICE_CLOSED' });
  });

  test.each([
    ['throw', RankError, 'rank 1 failed: RangeError: planted'],
    ['deadlock', DeadlockError, /rank 0:\n.*the other ranks to finish the call\n.*rank 1:\n.*barrier/],
    ['uncopyable', RankError, 'The answer to a call must be data that can be copied'],
  ])('%s rejects its call and all later ones', async (action, Kind, message) => {
    const service = await open();
    const [before, failing, after] = [['echo', 1], [action], ['echo', 2]].map((call) => service.call(call));
    const [error, queued] = await Promise.all([failing, after].map(rejection));
    expect(error).toBeInstanceOf(Kind);
    expect(error.message).toMatch(message);
    expect([await before, queued, await rejection(service.call(['echo']))]).toEqual([[1, 1], error, error]);
    await service.close();
  });

  test('a failure outside a call is told by close, once', async () => {
    const service = await open({ args: ['slow end'] });
    await service.call(['throwLater']);
    await expect(service.close({ timeout: Infinity })).rejects.toThrow('later');
    await service.close();
  });

  test('a signal ends it, in a call or between calls', async () => {
    for (const isBusy of [true, false]) {
      const controller = new AbortController();
      const service = await open({ signal: controller.signal });
      const call = isBusy ? rejection(service.call(['sleep', 60_000])) : 'why';
      controller.abort('why');
      expect([await call, await rejection(service.call(['echo']))]).toEqual(['why', 'why']);
      await service.close();
    }
  });

  test('close cuts short a call or a main that goes on too long', async () => {
    const service = await open();
    const call = rejection(service.call(kind === 'threads' ? ['spin'] : ['sleep', 60_000]));
    await service.close({ timeout: 50 });
    expect((await call).message).toBe('The call had not finished 50 ms after close(), and was stopped');
    await expect((await open({ args: ['slow end'] })).close({ timeout: 50 })).rejects.toThrow(
      'main() had not',
    );
  });

  test('start rejects if a rank never comes to serve', async () => {
    await expect(open({ args: ['bad start'] })).rejects.toThrow('rank 1 failed: Error: bad start');
    await expect(open({ args: ['no serve'] })).rejects.toThrow('without calling serve()');
    await expect(open({ signal: AbortSignal.abort(new Error('early')) })).rejects.toThrow('early');
  });
});

test('close tells of a failure that has ended the service before it was called', async () => {
  let trace;
  const ended = new Promise((resolve) => (trace = resolve));
  const service = await starters.simulated({ trace });
  await service.call(['throwLater']);
  await ended.then(() => turn());
  await expect(service.close()).rejects.toThrow('later');
  await service.close();
});

test('serve needs a host', () =>
  expect(simulate((rank) => serve(rank, () => {}))).rejects.toThrow('must be begun with start()'));

const ANSWERS = '3,3,3 200000,200001,200002 10,11,12';

test('a service that is never closed lets the process end, after its main', async () =>
  expect(await run(process.execPath, [HOST, 'first'])).toEqual({
    code: 0,
    stdout: `${ANSWERS}\n${'end 3\n'.repeat(3)}`,
    stderr: '',
  }));

describe.each(Object.keys(LAUNCHERS).filter(hasMpi))('under %s', { tags: ['slow'] }, (name) => {
  const lines = ({ stdout }) => stdout.trim().split('\n').sort();

  test.each([
    ['all', 3],
    ['first', 1],
  ])("the first process's input counts when %s make the calls", async (who, callers) => {
    const outcome = await mpirun(name, 3, [HOST, who]);
    expect(lines(outcome), outcome.stderr).toEqual([
      ...Array(callers).fill(ANSWERS),
      ...Array(3).fill('end 3'),
    ]);
    expect(outcome.code).toBe(0);
  });

  test('all processes hear of a call that is dropped, and of one that throws', async () => {
    const outcome = await mpirun(name, 3, [join(root, 'test/programs/service-aborts.js')]);
    expect([outcome.code, ...lines(outcome)], outcome.stderr).toEqual([
      0,
      ...Array(3).fill('3,3,3 AbortError RankError 6,6,6'),
    ]);
  });

  test.each([
    ['throw', 'RankError'],
    ['deadlock', 'DeadlockError'],
  ])('%s rejects the call', async (action, error) => {
    const outcome = await mpirun(name, 3, [HOST, 'all', action]);
    expect(lines(outcome)).toContain(`${ANSWERS} ${error}`);
    expect(outcome.code).not.toBe(0);
  });
});

test('large inputs do not pile up', { tags: ['slow'] }, async () => {
  const service = await starters.threads();
  const input = new Uint8Array(2 ** 24);
  const before = process.memoryUsage.rss();
  for (let i = 0; i < 150; i++) await service.call(['keep', input]);
  expect(process.memoryUsage.rss() - before).toBeLessThan(40 * input.length);
  await service.close();
});
