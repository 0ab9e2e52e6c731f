import { deepStrictEqual, ok } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { Piscina } from 'piscina';
import { writeTextFile } from '../../dist/io/text/write-file.js';
import { randomMatrix, type Tridiagonal } from '../../dist/apps/eigenvalue/matrix.js';
import { readMatrix } from '../../dist/apps/eigenvalue/read-matrix.js';
import { evolvedSpecies } from '../../dist/profiler/calibration/inputs.js';
import { type Comparison, comparison, type Sample } from '../harness/comparison.js';
import { application, output, pathOf, programsOf } from '../harness/contenders.js';
import { compileC, dataFile, missingData } from '../harness/native.js';
import { program as runtimeProgram } from '../runtime/comparisons.js';
import { ROOTS } from './tree-node.js';

const program = programsOf('./programs.ts', import.meta.url);
const EMPTY = { count: 20e6 };

const spectrum = (args: string[], ranks: number): (() => Promise<Sample>) =>
  application(['eigenvalue', ...args, '-n', ranks], (result) => result.eigenvalues);

function eigenvalue(
  name: string,
  args: string[],
  matrix: () => Tridiagonal,
  obstacle?: () => string | undefined,
): Comparison {
  let driver: string | undefined;
  const lapack = (routine: string) => async (): Promise<Sample> => {
    const { diagonal, offDiagonal } = matrix();
    writeFileSync(`${driver}.in`, Float64Array.of(...diagonal, ...offDiagonal));
    return JSON.parse(await output(driver ?? '', [routine, `${driver}.in`])) as Sample;
  };
  const compileDriver = (): string | undefined => {
    driver = compileC(pathOf('./lapack.c', import.meta.url), ['-llapack']);
    return driver ? undefined : 'it needs cc and liblapack-dev';
  };
  return comparison({
    name,
    obstacle: () => obstacle?.() ?? compileDriver(),
    contenders: {
      two: spectrum(args, 2),
      one: spectrum(args, 1),
      dstebz: lapack('dstebz'),
      dsterf: lapack('dsterf'),
    },
    check(answers) {
      const { two, one, dstebz, dsterf } = answers as Record<keyof typeof answers, number[]>;
      const error = 1e-13 * Math.max(...two.map(Math.abs));
      deepStrictEqual(one, two);
      for (const other of [dstebz, dsterf])
        ok(other.length === two.length && two.every((x, i) => Math.abs(x - other[i]) <= error));
    },
    rows: (time) => [
      { what: 'all eigenvalues', value: time('two'), unit: 's' },
      { what: "against LAPACK's dstebz", value: time('dstebz') / time('two'), atLeast: 4 },
      { what: "against LAPACK's dsterf", value: time('dsterf') / time('two') },
      { what: 'against one rank', value: time('one') / time('two'), atLeast: 1.8 },
    ],
  });
}

/** Gives each task to the pool as soon as it is known. The threads are started first. */
async function piscinaTree(): Promise<Sample> {
  const pool = new Piscina<number, number[]>({
    filename: pathOf('./tree-node.js', import.meta.url),
    minThreads: 2,
    maxThreads: 2,
    concurrentTasksPerWorker: 16,
    execArgv: [],
  });
  await Promise.all(ROOTS.map((root) => pool.run(root)));
  const start = performance.now();
  let [answer, pending] = [0, 0];
  await new Promise<void>((resolve, reject) => {
    const submit = (node: number): void => {
      pending++;
      pool.run(node).then((children) => {
        answer++;
        children.forEach(submit);
        if (--pending === 0) resolve();
      }, reject);
    };
    ROOTS.forEach(submit);
  });
  const seconds = (performance.now() - start) / 1000;
  await pool.destroy();
  return { seconds, answer };
}

const phylogeny = (...args: (string | number)[]): (() => Promise<Sample>) =>
  application(['phylogeny', ...args], (result) => result.maximal);
const PRIMATES = dataFile('phylogeny/primates.dna');
const EVOLVED = pathOf('../../build/evolved.fasta');
const ALEMDAR = dataFile('tridiagonal/T_Alemdar_1.dat');

export const tasks = [
  eigenvalue('eigenvalue-alemdar', [ALEMDAR], () => readMatrix(ALEMDAR), missingData),
  eigenvalue('eigenvalue-random', ['--random', '4000'], () => randomMatrix(4000, 1)),
  comparison({
    name: 'eigenvalue-large',
    contenders: { two: spectrum(['--random', '20000'], 2), one: spectrum(['--random', '20000'], 1) },
    rows: (time) => [
      { what: 'all eigenvalues at order 20,000', value: time('two'), unit: 's' },
      { what: 'against one rank', value: time('one') / time('two') },
    ],
  }),

  comparison({
    name: 'task-tree',
    rounds: 3,
    contenders: {
      stolen: program('stolenTree', { ranks: 2 }),
      sequential: program('sequentialTree', { ranks: 1 }),
      twice: program('sequentialTree', { ranks: 2 }),
      piscina: piscinaTree,
    },
    rows: (median) => [
      {
        what: 'a task of the unbalanced tree',
        value: (1e6 * median('sequential')) / median('sequential', 'answer'),
        unit: 'µs',
      },
      { what: 'against a sequential loop', value: median('sequential') / median('stolen'), atLeast: 1.8 },
      {
        what: "the machine's limit: two such loops at once",
        value: (2 * median('sequential')) / median('twice'),
      },
      { what: 'against Piscina', value: median('piscina') / median('stolen'), atLeast: 3 },
    ],
  }),

  comparison({
    name: 'empty-tasks',
    contenders: {
      tasks: program('emptyTasks', { ranks: 2 }, EMPTY),
      promises: runtimeProgram('promiseSwitches', { ranks: 1 }, EMPTY),
    },
    rows: (time) => [
      { what: "an empty task, of one rank's time", value: (2e9 * time('tasks')) / EMPTY.count, unit: 'ns' },
      {
        what: 'over a promise resolved from a queue',
        value: (2 * time('tasks')) / time('promises'),
        atMost: 1,
      },
    ],
  }),

  comparison({
    name: 'phylogeny',
    rounds: 3,
    obstacle: missingData,
    prepare: () => writeTextFile(EVOLVED, evolvedSpecies(14, 500, 7)),
    contenders: {
      fifty: phylogeny(PRIMATES, '--characters', '1-50', '-n', 2),
      all: phylogeny(PRIMATES, '-n', 2),
      one: phylogeny(EVOLVED, '-n', 1),
      steal: phylogeny(EVOLVED, '-n', 2),
      push: phylogeny(EVOLVED, '-n', 2, '--balance', 'push'),
    },
    check({ one, steal, push }) {
      deepStrictEqual([steal, push], [one, one]);
    },
    rows: (time) => [
      { what: '50 characters of primates.dna', value: time('fifty'), unit: 's' },
      { what: 'all 232', value: time('all'), unit: 's' },
      { what: '500 characters of 14 evolved species, on one rank', value: time('one'), unit: 's' },
      { what: 'stealing, against one rank', value: time('one') / time('steal'), atLeast: 1.5 },
      { what: 'pushing, against one rank', value: time('one') / time('push') },
    ],
  }),
];
