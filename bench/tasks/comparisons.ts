import { deepStrictEqual, ok } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { writeTextFile } from '../../dist/io/text/write-file.js';
import { randomMatrix, type Tridiagonal } from '../../dist/apps/eigenvalue/matrix.js';
import { readMatrix } from '../../dist/apps/eigenvalue/read-matrix.js';
import { evolvedSpecies } from '../../dist/profiler/calibration/inputs.js';
import { rowsOfCeiling, twiceAtOnce } from '../harness/ceiling.js';
import { type Comparison, comparison, type Sample } from '../harness/comparison.js';
import { application, output, pathOf, programsOf } from '../harness/contenders.js';
import { compileC, dataFile, missingData } from '../harness/native.js';
import { program as runtimeProgram } from '../runtime/comparisons.js';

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
    name: 'phylogeny-primates',
    obstacle: missingData,
    contenders: {
      fifty: phylogeny(PRIMATES, '--characters', '1-50', '-n', 2),
      all: phylogeny(PRIMATES, '-n', 2),
      one: phylogeny(PRIMATES, '-n', 1),
    },
    check: ({ all, one }) => deepStrictEqual(all, one),
    rows: (time) => [
      { what: '50 characters of primates.dna', value: time('fifty'), unit: 's' },
      { what: 'all 232', value: time('all'), unit: 's' },
    ],
  }),

  comparison({
    name: 'phylogeny',
    rounds: 3,
    prepare: () => writeTextFile(EVOLVED, evolvedSpecies(14, 500, 7)),
    contenders: {
      plain: phylogeny(EVOLVED, '-n', 1),
      twice: twiceAtOnce(phylogeny(EVOLVED, '-n', 1)),
      ranks: phylogeny(EVOLVED, '-n', 2),
      push: phylogeny(EVOLVED, '-n', 2, '--balance', 'push'),
    },
    rows: (time) => [
      { what: '500 characters of 14 evolved species, on one rank', value: time('plain'), unit: 's' },
      ...rowsOfCeiling(time, 0.85),
      { what: 'pushing, against one rank', value: time('plain') / time('push') },
    ],
  }),
];
