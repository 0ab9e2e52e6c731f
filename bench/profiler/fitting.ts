// The dissertation's experiment (section 4.4.4): fit a model to runs of the pipeline, and test it on others.
import { mkdirSync, rmSync } from 'node:fs';
import type { Analysis } from '../../dist/profiler/reports/analysis.js';
import type { UnitCost } from '../../dist/profiler/model.js';
import { randomAt } from '../../dist/tools/command/random.js';
import { comparison, type Sample } from '../harness/comparison.js';
import { output, pathOf } from '../harness/contenders.js';

const FOLDER = pathOf('../../build/mprof-fit/', import.meta.url);
const [FITTED, TESTED, PUZZLES] = ['fitted', 'tested', 'puzzles'].map((name) => `${FOLDER}${name}.jsonl`);
const mprof = (...args: string[]): Promise<string> =>
  output('env', [
    `MULTIPOL_CACHE=${FOLDER}`,
    process.execPath,
    pathOf('../../dist/profiler/mprof.js'),
    ...args,
  ]);

const CHOICES = {
  items: [3000, 20_000, 120_000],
  work: [0, 1000, 3000, 8000],
  batch: [10, 100, 400],
  capacity: [50, 200, 1000],
  'element-size': [8, 100, 1000],
};

const pipeline = (serial: number): string[] => [
  'pipe',
  ...Object.entries(CHOICES).flatMap(([name, values], i) => [
    `--${name}`,
    String(values[Math.floor(values.length * randomAt(1, serial, i))]),
  ]),
];

const mean = (values: number[]): number => values.reduce((a, b) => a + b) / values.length;

async function timesIn(database: string): Promise<Analysis['seconds'][]> {
  const { runs } = JSON.parse(await mprof('report', database, '--json')) as { runs: Analysis[] };
  return runs.map(({ seconds }) => seconds);
}

const errorOf = (times: Analysis['seconds'][]): number =>
  mean(times.map(({ measured, modelled }) => Math.abs(modelled / measured - 1)));

async function experiment(): Promise<Sample> {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  const save = (database: string, target: string[]): Promise<string> =>
    mprof('run', ...target, '-n', '2', '--save', database);
  for (let serial = 0; serial < 28; serial++) await save(FITTED, pipeline(serial));
  for (let run = 0; run < 16; run++) await save(TESTED, pipeline(100 + (run % 8)));
  for (const board of ['--size=6', '--hole=3,2', '--hole=2,1']) await save(PUZZLES, ['tripuzzle', board]);

  const fit = JSON.parse(await mprof('fit', FITTED, '--test', TESTED, '--import', 'runtime', '--json')) as {
    costs: Record<string, UnitCost>;
    solved: string[];
    meanRelativeErrors: { tested: number };
  };
  const tested = await timesIn(TESTED);
  // Each test is run twice. Two runs differ by √2 times as much as one does from the truth.
  const noise =
    mean(tested.slice(8).map(({ measured }, i) => Math.abs(Math.log(measured / tested[i].measured)))) /
    Math.SQRT2;
  return {
    seconds: mean(tested.map(({ measured }) => measured)),
    answer: undefined,
    fitted: fit.meanRelativeErrors.tested,
    noise,
    pipe: errorOf(tested),
    puzzle: errorOf(await timesIn(PUZZLES)),
    doubtful: fit.solved.filter((term) => fit.costs[term].seconds <= (fit.costs[term].margin ?? Infinity))
      .length,
  };
}

export const fitting = comparison({
  name: 'mprof-fit',
  rounds: 3,
  contenders: { experiment },
  rows: (median) => {
    const percent = (figure: string): { value: number; unit: string } => ({
      value: 100 * median('experiment', figure),
      unit: '%',
    });
    return [
      { what: 'the error of a fit, on other runs', ...percent('fitted') },
      { what: 'the noise', ...percent('noise') },
      {
        what: 'the error over the noise',
        value: median('experiment', 'fitted') / median('experiment', 'noise'),
        atMost: 1.5,
      },
      {
        what: 'fitted costs that their margin exceeds',
        value: median('experiment', 'doubtful'),
        unit: 'terms',
        atMost: 0,
      },
      { what: 'the error of the calibrated model: pipe', ...percent('pipe'), atMost: 20 },
      { what: 'the error of the calibrated model: Tripuzzle', ...percent('puzzle'), atMost: 20 },
    ];
  },
});
