// The files in test/stored are as a release wrote them. They never change, and every later release must open them whole.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { appendRun, readDatabase } from '../../dist/profiler/database.js';
import { readModel } from '../../dist/profiler/model.js';
import { root, run, scratchFolder } from '../support/commands.js';

const [DATABASE, MODEL] = ['runs-1.jsonl', 'model-1.json'].map((name) => join(root, 'test/stored', name));
const lines = readFileSync(DATABASE, 'utf8').split('\n').filter(Boolean);
const model = JSON.parse(readFileSync(MODEL, 'utf8'));
const folder = scratchFolder();

async function mprof(...args) {
  const { code, stdout, stderr } = await run(process.execPath, [
    join(root, 'dist/profiler/mprof.js'),
    ...args,
    '--json',
  ]);
  expect([code, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

test('version 1 is read with every field', () => {
  expect(readDatabase(DATABASE).map((read) => ({ format: 'mprof run', version: 1, ...read }))).toEqual(
    lines.map((line) => JSON.parse(line)),
  );
  expect({ format: 'mprof model', version: 1, ...readModel(MODEL) }).toEqual(model);
});

test('its runs are reported with the times that its model recorded', async () => {
  const { runs } = await mprof('report', DATABASE, '--model', MODEL);
  expect(runs.map(({ seconds }) => seconds)).toMatchObject(
    model.fitted.map(({ measured, modelled }) => ({
      measured: expect.closeTo(measured, 9),
      modelled: expect.closeTo(modelled, 9),
    })),
  );
  expect(runs.map(({ elapsed }) => elapsed)).toEqual(
    lines.map((line) => Math.max(...JSON.parse(line).ranks.map(({ seconds }) => seconds))),
  );
});

test('fitting them again gives the stored costs', async () => {
  const { 'Histogram.sample': sample, 'Histogram.bin': bin, ...others } = model.costs;
  const machine = folder.write('machine.json', JSON.stringify({ ...model, costs: others }));
  const { costs } = await mprof('fit', DATABASE, '--import', machine);
  expect(costs['Histogram.sample'].seconds / sample.seconds).toBeCloseTo(1, 6);
  expect(costs['Histogram.bin'].seconds / bin.seconds).toBeCloseTo(1, 6);
});

test('a run of the most ranks that a job can have is stored and read back', () => {
  const [first] = readDatabase(DATABASE);
  const path = join(folder.path, 'large.jsonl');
  appendRun(path, { ...first, ranks: new Array(8192).fill(first.ranks[0]) });
  expect(readDatabase(path)[0].ranks).toHaveLength(8192);
});
