import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { randomAt } from '../../dist/tools/command/random.js';
import { nonNegativeLeastSquares } from '../../dist/profiler/fitting/non-negative.js';
import { fit, fitInLayers } from '../../dist/profiler/fitting/fit.js';
import { leastSquares } from '../../dist/profiler/fitting/least-squares.js';
import { studentFactor } from '../../dist/profiler/fitting/student.js';
import { meanRelativeError } from '../../dist/profiler/model.js';
import { withWarmUps } from '../../dist/profiler/recording/warm-ups.js';
import { dataFile, hasData } from '../support/data.js';
import { range } from '../support/schedules.js';

test.skipIf(!hasData)("Longley's certified estimates and deviations are met to 9 digits", () => {
  const tables = readdirSync(dataFile('regression')).map((name) =>
    readFileSync(dataFile('regression', name), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(',')),
  );
  const [certified, data] = ['parameter', 'y'].map((first) =>
    tables
      .find(([head]) => head[0] === first)
      .slice(1)
      .map((row) => row.map(Number)),
  );
  const { estimates, deviations, rank } = leastSquares(
    data.map(([, ...xs]) => [1, ...xs]),
    data.map(([y]) => y),
  );
  expect(rank).toBe(7);
  certified.forEach(([, estimate, deviation], i) => {
    expect(Math.abs(estimates[i] / estimate - 1)).toBeLessThan(1e-9);
    expect(Math.abs(deviations[i] / deviation - 1)).toBeLessThan(1e-9);
  });
});

test("Student's factors are those of the tables", () => {
  expect([1, 2, 5, 10, 1000].map((freedom) => studentFactor(0.9, freedom).toFixed(3))).toEqual([
    '6.314',
    '2.920',
    '2.015',
    '1.812',
    '1.646',
  ]);
});

const PLANTED = { cheap: 2e-9, usual: 3e-6, dear: 0.004 };

/** A run whose time follows from its counts, give or take some noise. */
function runOf(seed, i, noise, extra = () => ({})) {
  const counts = Object.fromEntries(
    Object.entries(PLANTED).map(([name, cost], k) => [
      name,
      Math.round((10 ** (i % 3) * randomAt(seed, i, k)) / cost),
    ]),
  );
  const busy =
    Object.keys(PLANTED).reduce((sum, name) => sum + counts[name] * PLANTED[name], 0) *
    (1 + noise * (2 * randomAt(seed, i, 9) - 1));
  const terms = Object.entries({ ...counts, ...extra(counts, i) }).map(([name, count]) => ({
    name,
    category: 'all',
    count,
  }));
  return {
    label: `${i}`,
    platform: {},
    ranks: [{ seconds: 1.25 * busy, idle: 0.25 * busy, accounts: [{ module: 'm', terms }] }],
  };
}
const runsOf = (count, seed, noise, extra) => range(count).map((i) => runOf(seed, i, noise, extra));

test('planted costs are recovered, and nine intervals in ten contain them', () => {
  const hits = range(200).flatMap((seed) => {
    const { model } = fit(runsOf(20, seed, 0.05), { tests: runsOf(20, seed + 1000, 0.05) });
    expect(meanRelativeError(model.tested)).toBeLessThan(0.04);
    return Object.entries(PLANTED).filter(
      ([name, cost]) => Math.abs(model.costs[`m.${name}`].seconds - cost) <= model.costs[`m.${name}`].margin,
    );
  });
  expect(hits.length / 600).toBeGreaterThan(0.85);
  expect(hits.length / 600).toBeLessThan(0.95);
});

test('dependent terms are named, and the others are still right', () => {
  const { model, dependent, matrixRank } = fit(runsOf(12, 1, 0, ({ usual }) => ({ twin: 3 * usual })));
  expect([dependent, matrixRank, model.costs['m.twin'].margin]).toEqual([['m.twin', 'm.usual'], 3, null]);
  expect(model.costs['m.dear'].seconds).toBeCloseTo(PLANTED.dear, 12);
  expect(meanRelativeError(model.fitted)).toBeLessThan(1e-9);
  expect(fit(runsOf(2, 1, 0))).toMatchObject({ matrixRank: 2, freedom: 0, dependent: { length: 3 } });
});

test('the bounded solution is the best of those of all subsets of the columns that have nothing negative', () => {
  const row = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 5, maxLength: 5 });
  fc.assert(
    fc.property(fc.array(row, { minLength: 1, maxLength: 9 }), (table) => {
      const [rows, targets] = [
        table.map(([, ...rest]) => rest.map((x, j) => x * 100 ** j)),
        table.map(([target]) => target),
      ];
      const solutions = range(15).map((bits) =>
        leastSquares(
          rows.map((all) => all.filter((_, j) => (bits + 1) & (1 << j))),
          targets,
        ),
      );
      const feasible = solutions
        .filter(({ estimates }) => estimates.every((x) => x >= 0))
        .map(({ chiSquare }) => chiSquare);
      const { estimates, chiSquare } = nonNegativeLeastSquares(rows, targets);
      expect(Math.min(...estimates)).toBeGreaterThanOrEqual(0);
      expect(chiSquare).toBeCloseTo(
        Math.min(
          ...feasible,
          targets.reduce((sum, x) => sum + x * x, 0),
        ),
        6,
      );
    }),
  );
});

test('terms are imported, ignored, and never negative, and named if indistinguishable from zero', () => {
  const runs = runsOf(40, 3, 0.02, ({ dear }, i) => ({
    idle: randomAt(5, i),
    saving: 1000 - dear - randomAt(6, i),
  }));
  const imported = { 'm.cheap': { seconds: PLANTED.cheap, margin: 0 } };
  const result = fit(runs, { imported, ignored: ['m.saving'] });
  expect(result).toMatchObject({
    solved: ['m.dear', 'm.idle', 'm.usual'],
    insignificant: ['m.idle'],
    model: { costs: imported },
  });
  expect(result.model.costs['m.usual'].seconds / PLANTED.usual).toBeCloseTo(1, 1);

  const overpriced = runsOf(40, 3, 0.02, ({ cheap }) => ({ refund: cheap }));
  const options = { imported: { 'm.cheap': { seconds: 2 * PLANTED.cheap, margin: 0 } } };
  expect(fit(overpriced, options)).toMatchObject({
    negative: [],
    insignificant: ['m.refund'],
    model: { costs: { 'm.refund': { seconds: 0 } } },
  });
  expect(() => fit(runs, { ignored: ['m.typo'] })).toThrow('no term m.typo');
});

test("a part of the library is fitted to its own samples, whatever the program's time", () => {
  const runs = [1, 2, 5].map((size, i) => ({
    ranks: [
      {
        seconds: [9, 4, 30][i],
        idle: 0,
        accounts: [
          { module: 'GlobalArray', terms: [{ name: 'byte', category: 'range', count: 1000 * size }] },
        ],
      },
    ],
    explanation: {
      origins: { program: 0 },
      library: [{ module: 'GlobalArray', category: 'work', seconds: 0.25 * size }],
    },
  }));
  expect(fit(runs).model.costs['GlobalArray.byte'].seconds).toBeCloseTo(0.25e-3, 12);
});

test("the machine's drift divides out, in a fit and in a prediction", () => {
  const drifting = (seed) =>
    runsOf(20, seed, 0).map((run, i) => {
      const slowness = 1 + randomAt(seed, i, 20);
      const [{ seconds, idle, accounts }] = run.ranks;
      return {
        ...run,
        ranks: [{ seconds: idle + slowness * (seconds - idle), idle, accounts, reference: slowness * 2e-5 }],
      };
    });
  const { model } = fit(drifting(1), { tests: drifting(2), reference: 2e-5 });
  expect(model.costs['m.usual'].seconds / PLANTED.usual).toBeCloseTo(1, 3);
  expect(meanRelativeError(model.tested)).toBeLessThan(1e-3);
});

test("a program's terms are fitted to its own samples, however badly the library's are priced", () => {
  const runs = [1, 2, 5].map((size, i) => ({
    ranks: [
      {
        seconds: [9, 4, 30][i],
        idle: 0,
        accounts: [
          { module: 'runtime', terms: [{ name: 'fiber', category: 'threads', count: 100 }] },
          { module: 'Own', terms: [{ name: 'step', category: 'all', count: 1000 * size }] },
        ],
      },
    ],
    explanation: { origins: { program: 0.4 * size, gc: 0.1 * size, other: 1 }, library: [] },
  }));
  const imported = { 'runtime.fiber': { seconds: 1, margin: 0 } };
  expect(fit(runs, { imported }).model.costs['Own.step'].seconds).toBeCloseTo(0.5e-3, 12);
});

test('calibration puts no price on a warm-up that its runs have hardly begun', () => {
  const runs = runsOf(12, 1, 0.05, (_, i) => ({ 'all warm-up': i === 0 ? 0.001 : 0 }));
  runs[0].ranks[0].seconds *= 1.5;
  expect(fit(runs).model.costs['m.all warm-up'].seconds).toBeGreaterThan(100);
  expect(fitInLayers(runs).costs['m.all warm-up'].seconds).toBe(0);
});

test("a module's objects share one warm-up for each category, whichever of them uses it first", () => {
  const account = (read, write) => ({
    module: 'io',
    terms: Object.entries({ read, write }).map(([category, count]) => ({ name: category, category, count })),
  });
  const accounts = [account(0, 1e6), account(12_500, 1e6), account(1e6, 0)];
  const counts = (name) =>
    withWarmUps(accounts, () => true).map(({ terms }) => terms.find((term) => term.name === name).count);
  expect([counts('read warm-up'), counts('write warm-up')]).toEqual([
    [0, 0.5, 0.5],
    [1, 0, 0],
  ]);
  expect(withWarmUps(accounts, () => false)).toEqual(accounts);
});
