/**
 * @module-tag slow
 * @module-tag sampled
 */
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runInTurns } from '../../dist/profiler/scaling/run-in-turns.js';
import { scenarios } from '../programs/conformance.js';
import { hasChromium, inChromium } from '../support/chromium.js';
import { MPROF, root, run, scratchFolder } from '../support/commands.js';
import { range } from '../support/schedules.js';

const SCALED = join(root, 'test/programs/scaled.js');
const MODEL = ['--model', join(root, 'test/stored/model-1.json')];
const folder = scratchFolder();
const lineOf = (mark) =>
  1 +
  readFileSync(SCALED, 'utf8')
    .split('\n')
    .findIndex((line) => line.endsWith(`// ${mark}`));

const scale = (...args) => run(process.execPath, [MPROF, 'scale', ...args.map(String), ...MODEL]);
async function predicted(...args) {
  const { code, stdout, stderr } = await scale(...args, '--json');
  expect(code, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

// The third column is what the limit costs on 8 ranks, and the fourth the time that the run cannot take less than. A slow machine only adds
// to the library's share, so the bounds leave room above.
test.each([
  ['serial', [], (7 / 8) * 0.6, 0.7],
  ['imbalance', [], 0.45, 0.65],
  ['hot key', [], (7 / 8) * 0.8, 0.8],
  ['extra work', [], (7 / 8) * 0.3, 0.4],
  ['latency', ['--latency', 0.005], 1, 1],
])('a limit of the kind %s is found, with its line', async (kind, flags, cost, least) => {
  const [{ ranks, seconds, limit }] = (await predicted(SCALED, kind, '-n', 8, ...flags)).runs;
  expect({ ranks, limit }).toEqual({
    ranks: 8,
    limit: { kind, file: SCALED, line: lineOf(kind), seconds: expect.any(Number) },
  });
  expect(seconds).toSatisfy((time) => time >= least && time < 2 * least);
  expect(limit.seconds).toSatisfy((time) => time > 0.7 * cost && time < 2 * cost);
});

test("a long call of V8's own is charged to its line", async () =>
  expect((await predicted(SCALED, 'sorts', '-n', 4)).runs[0].limit).toMatchObject({
    kind: 'serial',
    line: lineOf('sorts'),
  }));

test('the speed-up is over one rank, whether or not that is asked for', async () => {
  const { runs, note } = await predicted(SCALED, 'serial', '-n', '4,1');
  expect(runs).toMatchObject([{ ranks: 4 }, { ranks: 1, speedUp: 1, limit: { kind: 'none', seconds: 0 } }]);
  expect(runs[0].speedUp).toBeCloseTo(runs[1].seconds / runs[0].seconds, 9);
  expect(note).toMatch(/prediction.*caches and memory/);
});

test("a rank's packets share its link", async () =>
  expect((await predicted(SCALED, 'bytes', '-n', 3, '--bandwidth', 1e6)).runs[0].seconds).toSatisfy(
    (time) => time > 1 && time < 2,
  ));

test("clocks and timers keep a rank's own time, files are read, and each rank has its own modules", async () => {
  const { stderr } = await predicted(SCALED, 'order', '-n', 6);
  const { lengths, ...seen } = JSON.parse(stderr.trim().split('\n').at(-1));
  expect(seen).toEqual({ heard: [5, 4, 3, 2, 1, 0], length: statSync(SCALED).size, mains: 1 });
  for (const length of lengths) expect(length).toSatisfy((time) => time >= 1199 && time < 1500);
});

test.each([
  ['throws', /^mprof: RankError: rank 3 failed\nError: planted/m],
  ['deadlocks', /^mprof: DeadlockError[^]*barrier/m],
])(
  'a program that %s on many ranks fails as it would, after the prediction for few',
  async (name, failure) => {
    const { code, stdout, stderr } = await scale(SCALED, name, '-n', '2,4', '--json');
    expect([code, JSON.parse(stdout).runs.length, stderr]).toEqual([1, 1, expect.stringMatching(failure)]);
  },
);

test.each([
  [3, { channelBytes: 1024, aggregation: 100 }, { sharesMemory: true, wakeUp: 0.03 }],
  [10, { channelBytes: 4096 }, { sharesMemory: false, latency: 0.01, linkByte: 1e-6 }],
])('%i ranks that take turns conform as real ones do', async (ranks, options, prices) => {
  const request = {
    program: { url: new URL('../programs/conformance.js', import.meta.url).href },
    args: ['20000'],
  };
  const free = { packet: 0, byte: 0, latency: 0, linkByte: 0, wakeUp: 0 };
  const outcomes = await runInTurns(request, { ...free, ...prices }, { ranks, ...options });
  expect(outcomes.map(({ result }) => result)).toEqual(
    range(ranks).map((id) => ({ id, passed: Object.keys(scenarios) })),
  );
});

test('an application is predicted by its name', async () => {
  const { code, stdout } = await scale('tripuzzle', '--size', 5, '--hole', '1,1', '-n', '2,3');
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/^tripuzzle --size 5 --hole 1,1: predicted[^]*│ 3 [^]*a prediction/),
  ]);
});

test.skipIf(!hasChromium)('the page draws the curve, and names stay text', async () => {
  const page = join(folder.path, 'curve.html');
  await predicted(SCALED, 'hot key', '-n', '2,8', '--html', page);
  await inChromium(page, join(folder.path, 'chromium'), async ({ evaluate, requests, errors }) => {
    const dom = await evaluate('document.body.outerHTML');
    expect(dom.match(/<circle/g)).toHaveLength(3);
    expect(dom).toMatch(/prediction[^]*<polyline[^]*hot key at [^]*&lt;b&gt;/);
    expect(dom).not.toMatch(/<b>|NaN/);
    expect([requests.length, errors]).toEqual([1, []]);
  });
});

test.each([
  [['-n', '2,,8'], 'whole numbers from 1 to 512'],
  [['-n', '1000'], 'whole numbers from 1 to 512'],
  [['--latency', 'soon'], 'a number from 0 to 10'],
  [['--bandwidth', '0'], 'a number above 0'],
  [['--html', SCALED], 'reads or writes that file already'],
])('%j is refused', async (flags, message) =>
  expect(await scale(SCALED, 'serial', ...flags)).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  }),
);
