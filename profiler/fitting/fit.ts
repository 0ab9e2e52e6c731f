import { InputError } from '../../io/text/input-error.js';
import type { Model, Prediction, UnitCost } from '../model.js';
import { type Run, termKey, total } from '../recording/profile.js';
import { costsDuring, referenceOf, slownessOf } from './drift.js';
import { nonNegativeLeastSquares } from './non-negative.js';
import { costOf, partsOf } from './overhead.js';
import { studentFactor } from './student.js';

const CONFIDENCE = 0.9;

export interface FitOptions {
  /** Runs to predict, which take no part in the fit. */
  readonly tests?: Run[];
  /** Unit costs to take as known. */
  readonly imported?: Model['costs'];
  /** The time of the reference work at which those hold. The default is the runs' own. */
  readonly reference?: number | undefined;
  /** Terms to take as costing nothing. */
  readonly ignored?: string[];
}

export interface Fit {
  readonly model: Model;
  /** The terms that were solved for. */
  readonly solved: string[];
  readonly chiSquare: number;
  readonly freedom: number;
  readonly singularValues: number[];
  readonly matrixRank: number;
  readonly dependent: string[];
  /** It is always empty. Programs that read the JSON of a fit may look for it. */
  readonly negative: string[];
  /** Those whose confidence interval contains 0. */
  readonly insignificant: string[];
}

/** A run is one sample: its times and its counts, summed over the ranks. */
function sampleOf({ label, ranks }: Run): {
  label: string;
  measured: number;
  idle: number;
  counts: Map<string, number>;
} {
  const counts = new Map<string, number>();
  for (const account of ranks.flatMap(({ accounts }) => accounts)) {
    for (const term of account.terms)
      if (term.count !== 0)
        counts.set(termKey(account, term), (counts.get(termKey(account, term)) ?? 0) + term.count);
  }
  return {
    label,
    measured: total(ranks.map(({ seconds }) => seconds)),
    idle: total(ranks.map(({ idle }) => idle)),
    counts,
  };
}

export function predict(run: Run, model: Pick<Model, 'costs' | 'reference'>): Prediction {
  const { label, measured, idle, counts } = sampleOf(run);
  return { label, measured, modelled: idle + costOf(counts, costsDuring(run, model)) };
}

/** Each part that has a term to solve for is held against its own samples, and divided by the run's time. */
function equationsOf(
  run: Run,
  solved: string[],
  known: Model['costs'],
  slowness: number,
): { row: number[]; target: number }[] {
  const { measured } = sampleOf(run);
  return [...partsOf(run).values()]
    .filter(({ counts }) => solved.some((term) => counts.has(term)))
    .map((part) => ({
      row: solved.map((term) => (slowness * (part.counts.get(term) ?? 0)) / measured),
      target: (part.measured - slowness * costOf(part.counts, known)) / measured,
    }));
}

/** Finds the unit costs, none of them negative, that best explain the runs' busy time. Each is divided by its time, so short and long count alike. */
export function fit(runs: Run[], options: FitOptions = {}): Fit {
  const { tests = [], imported = {}, ignored = [], reference = referenceOf(runs) } = options;
  const samples = runs.map(sampleOf);
  const counted = [...new Set(samples.flatMap(({ counts }) => [...counts.keys()]))];
  const declared = runs
    .flatMap(({ ranks }) => ranks[0].accounts)
    .flatMap((account) => account.terms.map((term) => termKey(account, term)));
  const stranger = ignored.find(
    (term) => ![counted, declared, Object.keys(imported)].some((terms) => terms.includes(term)),
  );
  if (stranger !== undefined) throw new InputError(`there is no term ${stranger} to ignore`);
  const known = {
    ...imported,
    ...Object.fromEntries(ignored.map((term): [string, UnitCost] => [term, { seconds: 0, margin: null }])),
  };
  const solved = counted.filter((term) => !Object.hasOwn(known, term)).sort();
  if (solved.length === 0)
    throw new InputError('every term is imported or ignored, so there is nothing to fit');

  const equations = runs.flatMap((run) => equationsOf(run, solved, known, slownessOf(run, reference)));
  const [rows, targets] = [equations.map(({ row }) => row), equations.map(({ target }) => target)];
  const { estimates, deviations, dependent, rank, ...quality } = nonNegativeLeastSquares(rows, targets);
  const factor = studentFactor(CONFIDENCE, Math.max(1, quality.freedom));
  const margins = deviations.map((deviation) => (Number.isNaN(deviation) ? null : factor * deviation));
  const costs = {
    ...known,
    ...Object.fromEntries(solved.map((term, i) => [term, { seconds: estimates[i], margin: margins[i] }])),
  };
  return {
    model: {
      platform: runs[0].platform,
      costs,
      reference,
      fitted: runs.map((run) => predict(run, { costs, reference })),
      tested: tests.map((run) => predict(run, { costs, reference })),
    },
    solved,
    ...quality,
    matrixRank: rank,
    dependent: solved.filter((_, i) => dependent[i]),
    negative: [],
    insignificant: solved.filter((_, i) => estimates[i] <= (margins[i] ?? 0)),
  };
}

/** A warm-up counts from 0 to 1 on each rank. One that no run took even halfway would be priced from noise, many times too high. */
function unfinishedWarmUps(runs: Run[], known: Model['costs']): string[] {
  const most = new Map<string, number>();
  for (const run of runs)
    for (const [term, count] of sampleOf(run).counts)
      most.set(term, Math.max(most.get(term) ?? 0, count / run.ranks.length));
  return [...most.keys()].filter(
    (term) => term.endsWith(' warm-up') && !Object.hasOwn(known, term) && (most.get(term) ?? 0) < 0.5,
  );
}

/**
 * Fits the runs with the fewest modules first, and takes what they give as known for the next. So a module's costs come from
 * the runs that were chosen to tell its terms apart, whichever other modules are calibrated with it.
 */
export function fitInLayers(runs: Run[], earlier?: Model): Model {
  const modulesOf = ({ ranks }: Run): string[] => [...new Set(ranks[0].accounts.map(({ module }) => module))];
  const reference = earlier?.reference ?? referenceOf(runs);
  let costs = earlier?.costs ?? {};
  for (const layer of [...new Set(runs.map((run) => modulesOf(run).length))].sort((a, b) => a - b)) {
    const own = runs.filter((run) => modulesOf(run).length === layer);
    const isNew = own.some((run) =>
      [...sampleOf(run).counts.keys()].some((term) => !Object.hasOwn(costs, term)),
    );
    if (isNew)
      ({ costs } = fit(own, {
        imported: costs,
        reference,
        ignored: unfinishedWarmUps(own, costs),
      }).model);
  }
  const fitted = runs.map((run) => predict(run, { costs, reference }));
  return { platform: runs[0].platform, costs, reference, fitted, tested: [] };
}
