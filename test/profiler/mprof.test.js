/** @module-tag slow */
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { hasChromium, inChromium } from '../support/chromium.js';
import { MPROF, root, run, scratchFolder } from '../support/commands.js';

const folder = scratchFolder();
const path = (name) => join(folder.path, name);
const mprof = (...args) =>
  run(process.execPath, [MPROF, ...args.map(String)], {
    env: { ...process.env, MULTIPOL_CACHE: path('cache') },
  });
async function json(...args) {
  const { code, stdout, stderr } = await mprof(...args, '--json');
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const late = folder.write(
  'late.mjs',
  `export default async (rank, [name]) => {
    console.log('hello');
    if (rank.id === 0) await new Promise((resolve) => setTimeout(resolve, 1000));
    await rank.spawn(() => rank.barrier(), { category: name });
  }`,
);
const ODD_NAME = '<img src=x>&"';
let first;
beforeAll(
  async () =>
    (first = await mprof(
      'run',
      late,
      '-n',
      2,
      ODD_NAME,
      '--json',
      '--html',
      path('report.html'),
      '--save',
      path('runs.jsonl'),
    )),
);

test('a run calibrates what it has used, and later ones use the cached model', async () => {
  expect(first.stderr).toMatch(/^hello\nhello\nCalibrating the costs of runtime on/);
  expect(readdirSync(path('cache'))).toEqual([expect.stringContaining(`${process.version}-threads`)]);
  expect((await mprof('run', late, '-n', 2, 'name')).stderr).not.toContain('Calibrating');
  const skipping = await mprof('run', 'tripuzzle', '--size', 5, '-n', 2, '--skip-calibration');
  expect(skipping.stderr).not.toContain('Calibrating');
  expect(skipping.stdout).toContain('Advice');
  const { stdout, stderr } = await mprof('run', 'tripuzzle', '--size', 5, '--hole', '1,1', '-n', 2, '--full');
  expect(stderr).toContain('Calibrating the costs of HashTable, Tripuzzle on');
  expect(stdout).toMatch(
    /29,760 solutions[^]*tripuzzle --size 5 --hole 1,1: .* on 2 ranks[^]*Advice[^]*idle[^]*The library's time[^]*modelled[^]*Balance[^]*fiber length/,
  );
});

// A live run has this table only if calibration gave its own module a cost, which noise can prevent.
test('a stored run is shown with its table of costs', async () => {
  const [runs, model] = ['runs-1.jsonl', 'model-1.json'].map((name) => join(root, 'test/stored', name));
  expect((await mprof('report', runs, 1, '--model', model)).stdout).toMatch(/idle[^]*= measured[^]*Balance/);
});

test('a planted wait of one second is charged to the barrier', () => {
  const { seconds, latency, advice } = JSON.parse(first.stdout);
  for (const { barrier } of [latency.observed, latency.critical]) {
    expect(barrier.seconds).toBeGreaterThan(0.7);
    expect(barrier.seconds).toBeLessThan(0.6 * seconds.measured);
  }
  expect(Object.keys(latency.critical)[0]).toBe('barrier');
  expect(seconds.idle).toBeGreaterThan(0.8 * seconds.measured);
  expect(advice[0]).toContain('waiting for a timer');
});

test('the report shows the wait on capacity, and raising the capacity removes it', async () => {
  const pipe = (capacity) =>
    json('run', 'pipe', '-n', 2, '--items', 4000, '--capacity', capacity, '--save', path('pipe.jsonl'));
  const [small, large] = [await pipe(10), await pipe(4000)];
  expect(Object.keys(small.latency.critical.enqueue.by)).toEqual(['dequeue']);
  expect(small.statistics.EventGraph.waits).toBeGreaterThan(100);
  expect(large.latency.observed.enqueue).toBeUndefined();
  expect((await mprof('report', path('pipe.jsonl'))).stdout).toMatch(
    /1 .* pipe --items 4000 --capacity 10 [^]*2 .* --capacity 4000/,
  );
  expect((await mprof('report', path('pipe.jsonl'), 1, 2)).stdout).toMatch(
    /critical path: enqueue +│ +[\d.]+ m?s │ +0 │/,
  );
  expect((await json('report', path('pipe.jsonl'), 1)).runs).toEqual([small]);
});

test.skipIf(!hasChromium)('the page has its drawings in Chromium, and names stay text', () =>
  inChromium(path('report.html'), path('chromium'), async ({ evaluate, requests, errors }) => {
    const dom = (await evaluate('document.body.outerHTML')).replace(/<script[^]*?<\/script>/g, '');
    expect(dom.match(/<g class="rank">/g)).toHaveLength(2);
    expect(dom).toMatch(/<svg id="waits"[^]*&lt;img src=x&gt;&amp;" waits for barrier/);
    expect(dom.match(/<g class="lane">/g)).toHaveLength(2);
    expect(dom).toMatch(
      /<path id="path" d="M0 [^]*<svg id="flame"[^]*all work[^]*<svg id="traffic"[^]*0 to 1: \d/,
    );
    expect(dom).toMatch(/<svg id="fit"[^]*<circle/);
    expect(dom).not.toMatch(/<(img|link)|NaN|https?:/);
    expect([requests.length, errors]).toEqual([1, []]);
  }),
);

test('a trace is in order and bounded', async () => {
  const busy = folder.write(
    'busy.mjs',
    `export default async (rank) => {
      const done = rank.suspend('fibers');
      let left = 1e6;
      const fibers = ['a', 'b'].map((category, i) => rank.fiber(() => (left-- > 0 ? fibers[1 - i].enable() : done.resume()), { category }));
      fibers[0].enable();
      await done.promise;
    }`,
  );
  await json('run', busy, '-n', 2, '--trace', path('trace.json'));
  const { traceEvents } = JSON.parse(readFileSync(path('trace.json'), 'utf8'));
  const own = traceEvents.filter(({ ph, tid }) => ph === 'X' && tid === 2);
  expect(own).toHaveLength(200_000);
  expect(own.findIndex(({ ts }, i) => i > 0 && ts < own[i - 1].ts + own[i - 1].dur - 0.002)).toBe(-1);
  expect(traceEvents.filter(({ ph }) => ph === 'i')).toHaveLength(2);
});

test('a write that was cut short loses no other run, and is reported by its line', async () => {
  const database = path('runs.jsonl');
  appendFileSync(database, `\n${readFileSync(database, 'utf8').trim().slice(0, 500)}`);
  await json('run', 'pipe', '--items', 10, '--save', database);
  const { stdout, stderr } = await mprof('report', database, '--json');
  expect(JSON.parse(stdout).runs).toHaveLength(2);
  expect(stderr).toBe(`${database}:4: warning: this line is left out: it is not valid JSON\n`);
});

test.each([
  [() => ['run', 'pipe', '--save', late], 'late.mjs:1: this is not a profile database'],
  [() => ['run', late, '--html', late], 'reads or writes that file already'],
  [() => ['run', 'pipe', '--model', late], 'this is not a cost model'],
  [() => ['run', 'nowhere.ts'], 'no program file'],
  [() => ['report', folder.write('new.jsonl', '{"format":"mprof run","version":2}')], 'format version 2'],
  [
    () => ['report', folder.write('odd.jsonl', '{"format":"mprof run","version":1,"label":3}')],
    'label is not a string',
  ],
  [() => ['report', path('runs.jsonl'), 9], 'no run 9'],
])('bad input is refused: %#', async (args, message) => {
  expect(await mprof(...args())).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test("a user's terms are fitted on top of the machine's model, and the result is used", async () => {
  const own = folder.write(
    'own.mjs',
    `const costs = { module: 'Napper', statistics: { naps: '' }, terms: { nap: ({ naps }) => naps }, categories: { nap: ['nap'] } };
     export default (rank, [naps]) => {
       rank.account(costs, () => ({ naps: Number(naps) }));
       Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100 * naps);
     }`,
  );
  for (const naps of [1, 3, 6, 9])
    expect(
      (await json('run', own, naps, '-n', 1, '--save', path(naps === 6 ? 'test.jsonl' : 'own.jsonl')))
        .unpriced,
    ).toContain('Napper.nap');
  const fitting = [
    'fit',
    path('own.jsonl'),
    '--import',
    '--test',
    path('test.jsonl'),
    '-o',
    path('model.json'),
  ];
  const { solved, costs, meanRelativeErrors } = await json(...fitting);
  expect(solved).toEqual(['Napper.nap', 'Napper.warm-up']);
  expect(costs['Napper.nap'].seconds).toBeCloseTo(0.1, 1);
  expect(meanRelativeErrors.tested).toBeLessThan(0.5);
  expect((await mprof(...fitting)).stdout).toMatch(
    /90% confidence[^]*χ² = .* Matrix rank 2 of 2\nSingular values/,
  );
  expect((await json('run', own, 5, '-n', 1, '--model', path('model.json'))).breakdown[0]).toMatchObject({
    module: 'Napper',
    category: 'nap',
  });
});

test('the runtime can be imported alone', async () => {
  const { solved, costs } = await json('fit', path('pipe.jsonl'), '--import', 'runtime');
  expect(solved).toEqual(expect.arrayContaining(['EventGraph.unpacked', 'Pipe.step']));
  expect([solved.join(), Object.keys(costs).join()]).toEqual([
    expect.not.stringContaining('runtime.'),
    expect.stringContaining('runtime.packet'),
  ]);
  expect(Object.keys(costs).join()).not.toContain('HashTable');
});

test('a changed formula is fitted to old runs', async () => {
  const formulas = (statistic) =>
    folder.write(
      `${statistic}.mts`,
      `export const costs = { module: 'Napper', statistics: { ${statistic}: '' }, terms: { half: ({ naps }: any) => 2 * naps }, categories: { nap: ['half'] } };`,
    );
  const fitting = (statistic) => ['fit', path('own.jsonl'), '--import', '--formulas', formulas(statistic)];
  expect((await json(...fitting('naps'))).costs['Napper.half'].seconds).toBeCloseTo(0.05, 1);
  expect((await mprof(...fitting('dreams'))).stderr).toContain('did not count dreams of Napper');
});
