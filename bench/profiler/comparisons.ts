import { deepStrictEqual, ok } from 'node:assert';
import { mkdirSync, rmSync } from 'node:fs';
import { writeTextFile } from '../../dist/io/text/write-file.js';
import { randomLogic } from '../../dist/profiler/calibration/inputs.js';
import type { Analysis } from '../../dist/profiler/reports/analysis.js';
import * as inputs from '../examples/inputs.js';
import { comparison, type Sample } from '../harness/comparison.js';
import { output, pathOf } from '../harness/contenders.js';

const FOLDER = pathOf('../../build/mprof/', import.meta.url);
const node = (script: string, args: string[]): Promise<string> =>
  output(process.execPath, [pathOf(`../../dist/${script}.js`, import.meta.url), ...args]);
const mprof = (...args: string[]): Promise<string> => node('profiler/mprof', args);
process.env.MULTIPOL_CACHE ??= `${FOLDER}cache`;

const example = (name: string, ...args: string[]): string[] => [
  pathOf(`../../examples/${name}.ts`, import.meta.url),
  ...args,
];

/** Programs that calibration has never seen, and applications at sizes several times those that it has. */
const UNSEEN = {
  'word count': example('word-count', inputs.words.path),
  'k-mers': example('kmers', inputs.reads.path),
  'model checker': example('model-checker', '2', '2', '9'),
  PageRank: ['pagerank', '--kronecker', '18'],
  revenue: example('revenue', inputs.customers.path, inputs.orders.path, `${FOLDER}revenue.jsonl`),
  Tripuzzle: ['tripuzzle', '--size', '7', '--hole', '3,2'],
  CSWEC: ['cswec', `${FOLDER}logic.bench`, '--random', '100'],
};

async function calibrateAndPredict(): Promise<Sample> {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  writeTextFile(`${FOLDER}logic.bench`, randomLogic(800, 7));
  const start = performance.now();
  await mprof('run', ...example('histogram'), '-n', '2');
  const seconds = (performance.now() - start) / 1000;

  await mprof('calibrate');
  const figures: Record<string, number> = { other: 0 };
  for (const [name, args] of Object.entries(UNSEEN)) {
    const report = JSON.parse(await mprof('run', ...args, '-n', '2', '--json')) as Required<Analysis>;
    const modelled = report.overhead.reduce((sum, part) => sum + part.modelled, 0);
    figures[name] = Math.abs(modelled / report.origins.library - 1);
    figures.other = Math.max(figures.other, report.origins.other / report.seconds.measured);
  }
  return { seconds, answer: undefined, ...figures };
}

/** The time that an application reports of itself, which it does in the same words with and without the profiler. */
const selfTimed = (script: string, args: string[]) => async (): Promise<Sample> => {
  const text = await node(script, [...args, '-n', '2']);
  return {
    seconds: Number(/ in ([\d.]+) s/.exec(text)?.[1]),
    answer: /[\d,]+ solutions|checksum \w+/.exec(text)?.[0],
  };
};
const roundTrips = (script: string): (() => Promise<Sample>) =>
  selfTimed(script, ['run', pathOf('./round-trips.ts', import.meta.url)]);
const PIPE = ['pipe', '--items', '100000', '--work', '10000'];
const PUZZLE = UNSEEN.Tripuzzle;

export const profiler = [
  comparison({
    name: 'mprof-model',
    rounds: 3,
    contenders: { model: calibrateAndPredict },
    prepare: () => Object.values(inputs).forEach(({ make }) => make()),
    rows: (median) => [
      { what: 'a first mprof run', value: median('model'), unit: 's', atMost: 20 },
      { what: 'the most that is unexplained', value: 100 * median('model', 'other'), unit: '%', atMost: 5 },
      ...Object.keys(UNSEEN).map((name) => ({
        what: `error of the library's time: ${name}`,
        value: 100 * median('model', name),
        unit: '%',
        atMost: 10,
      })),
    ],
  }),

  comparison({
    name: 'mprof-overhead',
    rounds: 5,
    contenders: {
      puzzle: selfTimed('apps/multipol', PUZZLE),
      profiledPuzzle: selfTimed('profiler/mprof', ['run', ...PUZZLE]),
      calls: roundTrips('apps/multipol'),
      profiledCalls: roundTrips('profiler/mprof'),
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
        atMost: 1.06,
      },
      { what: 'nothing but round trips', value: time('profiledCalls') / time('calls'), atMost: 1.06 },
      { what: 'pipe, which waits often', value: time('profiledPipe') / time('pipe'), atMost: 1.06 },
    ],
  }),
];
