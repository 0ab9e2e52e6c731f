/**
 * @module-tag slow
 * @module-tag sampled
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MPROF, root, run, scratchFolder } from '../support/commands.js';
import { hasMpi, LAUNCHERS, mpirun } from '../support/mpi.js';
import { total } from '../support/schedules.js';

const PLANTED = join(root, 'test/programs/planted.ts');
const MODEL = ['--model', join(root, 'test/stored/model-1.json'), '--json'];
const folder = scratchFolder();
const lineOf = (text) =>
  1 +
  readFileSync(PLANTED, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(text));
const command = (name, ...flags) => [MPROF, 'run', PLANTED, name, '-n', '2', ...MODEL, ...flags];
const secondsOf = (rows, name) =>
  total(rows.filter((row) => row.name === name).map(({ seconds }) => seconds));

async function profile(name, ...flags) {
  const { code, stdout, stderr } = await run(process.execPath, command(name, ...flags));
  expect(code, stderr).toBe(0);
  const report = JSON.parse(stdout);
  expect(total(Object.values(report.origins))).toBeCloseTo(report.seconds.measured, 6);
  expect(total(report.path.map(({ seconds }) => seconds))).toBeCloseTo(report.elapsed, 6);
  return report;
}

function expectLateRank({ functions, savings, waits, advice }) {
  expect(functions).toContainEqual(
    expect.objectContaining({ name: 'heavy', file: PLANTED, line: lineOf('function heavy') }),
  );
  expect(functions.find(({ name }) => name === 'bystander').total).toBeGreaterThan(0.6);
  // The other rank becomes the slowest after 100 ms of each 150 have been saved, so it is 0.4 s and not 0.6.
  // Other tests share the cores, so the exact figures are left to explaining.test.js.
  expect(secondsOf(savings, 'heavy')).toSatisfy((saved) => saved > 0.2 && saved < 0.55);
  expect(secondsOf(savings, 'bystander')).toBeLessThan(0.1);
  const barrier = waits.find(({ line }) => line === lineOf('late barrier'));
  expect(barrier).toMatchObject({ category: 'barrier', file: PLANTED });
  expect(barrier.blame[1]).toBeGreaterThan(0.8 * barrier.seconds);
  expect(advice.join()).toContain('Rank 1 is late, mostly in heavy > burn');
}

test('a late rank is blamed, and a long function off the path gets nothing', async () => {
  const [trace, cpu] = ['trace.json', 'late.cpuprofile'].map((name) => join(folder.path, name));
  expectLateRank(await profile('late', '--trace', trace, '--cpuprofile', cpu));

  const { traceEvents } = JSON.parse(readFileSync(trace, 'utf8'));
  const [starts, ends] = ['s', 'f'].map((phase) => traceEvents.filter(({ ph }) => ph === phase));
  expect(
    total(traceEvents.filter(({ cat, name }) => cat === 'wait' && name === 'barrier').map(({ dur }) => dur)),
  ).toBeGreaterThan(2e5);
  expect(starts.length).toBeGreaterThan(3);
  // Perfetto binds each end of an arrow to the innermost stretch around it, and draws from the end of one to the start of the other.
  const endOf = ({ ts, dur }) => Math.round(1e3 * (ts + dur));
  const around = ({ tid, ts }) =>
    traceEvents
      .filter((one) => one.ph === 'X' && one.tid === tid && one.ts <= ts && endOf(one) > Math.round(1e3 * ts))
      .sort((a, b) => a.dur - b.dur);
  starts.forEach((start, i) => {
    const [[tail], [head, ...outer]] = [around(start), around(ends[i])];
    expect([ends[i].id, endOf(tail) <= Math.round(1e3 * head.ts), head.tid !== tail.tid]).toEqual([
      start.id,
      true,
      true,
    ]);
    expect(
      outer
        .concat(head)
        .filter(({ cat }) => cat === 'wait')
        .map(endOf),
    ).toContain(endOf(head));
  });

  const { nodes, samples, timeDeltas } = JSON.parse(readFileSync(cpu, 'utf8'));
  expect(nodes[0].children.map((id) => nodes[id - 1].callFrame.functionName)).toEqual(['rank 0', 'rank 1']);
  expect(nodes.map(({ callFrame }) => callFrame)).toContainEqual(
    expect.objectContaining({
      functionName: 'heavy',
      url: `file://${PLANTED}`,
      lineNumber: lineOf('function heavy') - 1,
    }),
  );
  expect([samples.length, samples.every((id) => nodes[id - 1].id === id)]).toEqual([timeDeltas.length, true]);
});

test.each([
  ['alternating', /barrier at .*planted.ts:\d+\. The late rank changes/, /often|fewer ranks/],
  ['chain', /The ranks take turns in heavy > burn/, /collectives/],
  ['saturated', /Rank 1 is saturated, mostly in heavy > burn/, /Promise.all/],
  ['deaf', /Rank 1 cannot answer while it runs heavy > burn/, /getMany/],
  ['chatty', /waiting in get at .*getMany/, /aggregation|Flush/],
  ['timers', /critical path is waiting for a timer/, /collectives/],
  ['garbage', /critical path is garbage collection, mostly during garbage/, /model/],
  ['inlined', /critical path is crunch/, /library|threads/],
  ['hotKey', /The key '<hot>' gets [789]\d% .* Merge its operations before sending/, /--|combine/],
])('the diagnosis of %s', async (name, right, wrong) => {
  const advice = (await profile(name)).advice.join('\n');
  expect(advice).toMatch(right);
  expect(advice).not.toMatch(wrong);
});

test('a wait deep inside an operation has the line that called that', async () =>
  expect((await profile('lateLines')).waits[0]).toMatchObject({ file: PLANTED, line: lineOf('late lines') }));

test('work that timers start is work', async () => {
  const { origins, waits } = await profile('timers');
  expect(origins.program + origins.gc).toBeGreaterThan(0.25);
  expect(origins.idle).toBeGreaterThan(1.6);
  expect(waits[0].category).toBe('timer');
});

test('packets that are too small get most of the time', async () =>
  expect((await profile('packets', '--aggregation', '16')).advice[0]).toMatch(
    /^([6-9]\d|100)% .*Raise --aggregation/,
  ));

test.each(['sleepyPoller', 'busyPoller'])('a %s does not hide the call that matters', async (name) => {
  const { path, savings, waits } = await profile(name);
  // There are four calls of 0.25 s. A rank that has no core when a reply comes is itself late, and other tests share the cores.
  expect(secondsOf(path, 'burn')).toBeGreaterThan(0.4);
  expect(Math.abs(secondsOf(savings, 'burn') / (secondsOf(path, 'burn') / 2) - 1)).toBeLessThan(0.35);
  if (name === 'sleepyPoller')
    expect(waits[0]).toMatchObject({ category: 'call', line: lineOf('polled call') });
});

test.each([
  ['throws', /^RankError: rank 1 failed: Error: planted/],
  ['deadlocks', /^DeadlockError/],
])('a run that %s has a report', async (name, failure) => {
  const database = join(folder.path, `${name}.jsonl`);
  const { code, stdout, stderr } = await run(process.execPath, command(name, '--save', database));
  expect([code, JSON.parse(stdout).failure]).toEqual([1, expect.stringMatching(failure)]);
  expect(stderr).toMatch(/^mprof: (Rank|Deadlock)Error/m);
  expect(secondsOf(JSON.parse(stdout).path, 'burn')).toBeGreaterThan(1);
  const saved = await run(process.execPath, [MPROF, 'report', database, ...MODEL]);
  expect(JSON.parse(saved.stdout).runs).toEqual([JSON.parse(stdout)]);
});

test('so has one in which a rank never pauses', async () => {
  const { code, stdout, stderr } = await run(process.execPath, command('blocked'));
  expect([code, JSON.parse(stdout).ranks.length]).toEqual([1, 2]);
  expect(stderr).toContain('the report lacks rank 1');
});

test('and one that is interrupted', async () => {
  const child = spawn(process.execPath, command('endless'));
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  const [stdout, [code]] = await Promise.all([child.stdout.toArray(), once(child, 'exit')]);
  expect([code, JSON.parse(stdout.join('')).failure]).toEqual([130, 'stopped by SIGINT']);
});

test('a service is profiled through its host', async () => {
  const host = join(root, 'test/programs/service-host.js');
  const { code, stdout, stderr } = await run(process.execPath, [MPROF, 'host', host, 'all', ...MODEL]);
  expect([code, stderr]).toEqual([0, expect.stringContaining('3,3,3 200000,200001,200002')]);
  expect(JSON.parse(stdout)).toMatchObject({
    ranks: { length: 3 },
    statistics: { HashTable: { inserts: 3 } },
  });
  expect(await run(process.execPath, [MPROF, 'host', PLANTED])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('started no service'),
  });
});

test('the time between the calls of a service is no other wait', async () => {
  const host = join(root, 'test/programs/patient-host.js');
  const { stdout } = await run(process.execPath, [MPROF, 'host', host, ...MODEL]);
  const { waits } = JSON.parse(stdout);
  const between = waits.filter(({ category }) => category === 'next call');
  // Two ranks sit through five pauses of 0.2 s.
  expect(total(between.map(({ seconds }) => seconds))).toBeGreaterThan(1.85);
});

test.each(Object.keys(LAUNCHERS).filter(hasMpi))('under %s too, even after a failure', async (name) => {
  const { code, stdout } = await mpirun(name, 2, command('throws'));
  const report = JSON.parse(stdout.split('\n')[0]);
  expect([code === 0, report.platform.transport, report.failure]).toEqual([
    false,
    'mpi',
    expect.stringContaining('planted'),
  ]);
  expectLateRank(report);
});
