import { deepStrictEqual, ok } from 'node:assert';
import { mkdirSync, rmSync } from 'node:fs';
import { writeLines } from '../../dist/text/write-file.js';
import { evolvedSpecies, randomLogic } from '../../dist/profiler/calibration/inputs.js';
import { readDatabase } from '../../dist/profiler/database.js';
import { fitInLayers, predict } from '../../dist/profiler/fitting/fit.js';
import { meanRelativeError } from '../../dist/profiler/model.js';
import { comparison, type Sample } from '../harness/comparison.js';
import { output, pathOf } from '../harness/contenders.js';

const FOLDER = pathOf('../../build/mprof/', import.meta.url);
const node = (script: string, args: string[]): Promise<string> =>
  output(process.execPath, [pathOf(`../../dist/${script}.js`, import.meta.url), ...args]);
const mprof = (...args: string[]): Promise<string> => node('profiler/mprof', args);
process.env.MULTIPOL_CACHE ??= `${FOLDER}cache`;

/** Each is several times larger than any in the calibration suite. */
const APPLICATIONS = {
  Tripuzzle: ['tripuzzle', '--size', '7', '--hole', '3,2'],
  Eigenvalue: ['eigenvalue', '--random', '18000'],
  Phylogeny: ['phylogeny', `${FOLDER}species.fasta`],
  CSWEC: ['cswec', `${FOLDER}logic.bench`, '--random', '100'],
  EM3D: ['em3d', '--nodes', '120000', '--steps', '1000'],
};

async function calibrateAndPredict(): Promise<Sample> {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  writeLines(`${FOLDER}species.fasta`, evolvedSpecies(14, 330, 7));
  writeLines(`${FOLDER}logic.bench`, randomLogic(800, 7));
  const start = performance.now();
  await mprof('calibrate', `${FOLDER}suite.jsonl`);
  const seconds = (performance.now() - start) / 1000;

  // The suite is run again, which also leaves the model that the applications are held against.
  await mprof('calibrate', `${FOLDER}again.jsonl`);
  const [suite, again] = ['suite', 'again'].map((name) => readDatabase(`${FOLDER}${name}.jsonl`));
  const { costs } = fitInLayers(suite);
  const leftOut = again.map((run) => predict(run, costs));
  // With no costs, all that is modelled is the idle time. This takes the busy time from the same run of the first suite.
  const repeated = again.map((run, i) => {
    const [first, second] = [predict(suite[i], {}), predict(run, {})];
    return { ...second, modelled: second.modelled + first.measured - first.modelled };
  });
  const errors: Record<string, number> = {};
  for (const [name, args] of Object.entries(APPLICATIONS)) {
    const { measured, modelled } = (
      JSON.parse(await mprof('run', ...args, '-n', '2', '--json')) as { seconds: Record<string, number> }
    ).seconds;
    errors[name] = Math.abs(modelled / measured - 1);
  }
  return {
    seconds,
    answer: leftOut.length,
    leftOut: meanRelativeError(leftOut),
    noise: meanRelativeError(repeated),
    ...errors,
  };
}

/** The time that an application reports of itself, which it does in the same words with and without the profiler. */
const selfTimed = (script: string, args: string[]) => async (): Promise<Sample> => {
  const text = await node(script, [...args, '-n', '2']);
  return {
    seconds: Number(/ in ([\d.]+) s/.exec(text)?.[1]),
    answer: /[\d,]+ solutions|checksum \w+/.exec(text)?.[0],
  };
};
const PIPE = ['pipe', '--items', '100000', '--work', '10000'];
const PUZZLE = APPLICATIONS.Tripuzzle;

export const profiler = [
  comparison({
    name: 'mprof-model',
    rounds: 3,
    contenders: { model: calibrateAndPredict },
    check: ({ model }) => ok(Number(model) > 30),
    rows: (median) => [
      { what: 'calibration', value: median('model'), unit: 's', atMost: 20 },
      {
        what: 'mean error on a second run of the suite',
        value: 100 * median('model', 'leftOut'),
        unit: '%',
        atMost: 10,
      },
      { what: 'the same, with the first run as the model', value: 100 * median('model', 'noise'), unit: '%' },
      ...Object.keys(APPLICATIONS).map((name) => ({
        what: `error on ${name}`,
        value: 100 * median('model', name),
        unit: '%',
        atMost: 15,
      })),
    ],
  }),

  comparison({
    name: 'mprof-overhead',
    rounds: 7,
    contenders: {
      puzzle: selfTimed('apps/multipol', PUZZLE),
      profiledPuzzle: selfTimed('profiler/mprof', ['run', ...PUZZLE]),
      pipe: selfTimed('apps/multipol', PIPE),
      profiledPipe: selfTimed('profiler/mprof', ['run', ...PIPE]),
    },
    check({ puzzle, profiledPuzzle, pipe, profiledPipe }) {
      ok(puzzle && pipe);
      deepStrictEqual([profiledPuzzle, profiledPipe], [puzzle, pipe]);
    },
    rows: (time) => [
      {
        what: 'Tripuzzle, profiled over plain',
        value: time('profiledPuzzle') / time('puzzle'),
        atMost: 1.03,
      },
      { what: 'pipe, which waits often', value: time('profiledPipe') / time('pipe'), atMost: 1.03 },
    ],
  }),
];
