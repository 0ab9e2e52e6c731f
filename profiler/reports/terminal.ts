import { counted, table } from '../../tools/command/table.js';
import { ORIGINS } from '../explaining/explanation.js';
import type { Fit } from '../fitting/fit.js';
import { isLibrary } from '../fitting/overhead.js';
import { meanRelativeError } from '../model.js';
import { type Run, total } from '../recording/profile.js';
import { type Analysis, ownerOf } from './analysis.js';
import { explainedSections } from './explained-sections.js';
import { duration, percent, plain, titleOf } from './format.js';
import {
  balanceSection,
  costSection,
  distributionSection,
  latencySection,
  type Section,
  taskSections,
} from './sections.js';

const MAX_STEPS = 5;
const SHORT_NAMES = {
  program: 'your code',
  library: 'library',
  gc: 'garbage',
  idle: 'idle',
  other: 'Node and mprof',
};

const layOut = ({ title, head, rows, textColumns }: Section): string =>
  `${plain(title)}\n${
    rows.length > 0
      ? table(
          head.map(plain),
          rows.map((row) => row.map(plain)),
          textColumns,
        )
      : '  none'
  }`;

export const headline = (analysis: Pick<Analysis, 'label' | 'elapsed' | 'ranks'>): string =>
  `${analysis.label}: ${duration(analysis.elapsed)} on ${counted(analysis.ranks.length, 'rank')}`;

const opening = ({ failure, advice, ...analysis }: Analysis): string[] => [
  plain(headline(analysis)) +
    (failure === undefined ? '' : `\nIt ended early: ${plain(failure.split('\n')[0])}`),
  ['Advice', ...advice.map((line) => `- ${plain(line)}`)].join('\n'),
];

/** The advice, and the few largest parts of the time. A run without samples has no such summary. */
function summaryText(analysis: Analysis): string {
  const { origins, path = [], elapsed, seconds } = analysis;
  if (origins === undefined) return fullText(analysis);
  const shares = ORIGINS.filter((origin) => origins[origin] >= 0.005 * seconds.measured).map(
    (origin) => `${SHORT_NAMES[origin]} ${percent(origins[origin] / seconds.measured)}`,
  );
  const steps = path
    .filter((step) => step.seconds >= 0.02 * elapsed)
    .slice(0, MAX_STEPS)
    .map(
      (step) =>
        `${percent(step.seconds / elapsed).padStart(6)} ${duration(step.seconds).padStart(8)}  ${plain(titleOf(step))}`,
    );
  return [
    ...opening(analysis),
    `Time: ${shares.join(', ')}`,
    ['The critical path, which sets how long the run takes', ...steps].join('\n'),
    '--full gives all tables, and --html FILE a page.',
  ].join('\n\n');
}

export const runText = (analysis: Analysis, isFull = false): string =>
  (isFull ? fullText : summaryText)(analysis);

function fullText(analysis: Analysis): string {
  const { unpriced, failure, origins } = analysis;
  // With samples, a table of costs is worth its room only for a module whose time they do not give.
  const hasCosts = origins === undefined || analysis.breakdown.some(({ module }) => !isLibrary(module));
  return [
    ...opening(analysis),
    ...explainedSections(analysis).map(layOut),
    ...(hasCosts ? [layOut(costSection(analysis))] : []),
    ...(unpriced.length > 0 && failure === undefined
      ? [`Terms with no unit cost: ${plain(unpriced.join(', '))}`]
      : []),
    ...taskSections(analysis).map(layOut),
    ...[latencySection, balanceSection, distributionSection].map((section) => layOut(section(analysis))),
  ].join('\n\n');
}

export function listText(runs: Run[]): string {
  const rows = runs.map(({ label, date, ranks }, i) => {
    const [measured, idle] = [
      total(ranks.map(({ seconds }) => seconds)),
      total(ranks.map((rank) => rank.idle)),
    ];
    return [
      String(i + 1),
      date.slice(0, 16).replace('T', ' '),
      label,
      String(ranks.length),
      duration(measured / ranks.length),
      percent(idle / measured),
    ];
  });
  return layOut({
    title: 'Saved runs',
    head: ['run', 'date (UTC)', 'what', 'ranks', 'time', 'idle'],
    rows,
    textColumns: 3,
  });
}

function sumsOf(rows: (readonly [string, number])[]): Map<string, number> {
  const sums = new Map<string, number>();
  for (const [name, seconds] of rows) sums.set(name, (sums.get(name) ?? 0) + seconds);
  return sums;
}

export function comparisonText(first: Analysis, second: Analysis): string {
  const isSampled = first.path !== undefined && second.path !== undefined;
  const [before, after] = [first, second].map((analysis) =>
    sumsOf([
      ['elapsed', analysis.elapsed],
      ['measured, over all ranks', analysis.seconds.measured],
      ['idle', analysis.seconds.idle],
      ...(isSampled
        ? (analysis.path ?? []).map(({ name, seconds }) => [`on the path: ${name}`, seconds] as const)
        : [
            ['in no model', analysis.seconds.measured - analysis.seconds.modelled] as const,
            ...analysis.breakdown.map(
              (cost) => [`${ownerOf(cost)}: ${cost.category}`, cost.seconds] as const,
            ),
          ]),
      ...Object.entries(analysis.latency.critical).map(
        ([category, { seconds }]) => [`critical path: ${category}`, seconds] as const,
      ),
    ]),
  );
  const rows = [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [a, b] = [before.get(name) ?? 0, after.get(name) ?? 0];
    return Math.max(Math.abs(a), Math.abs(b)) < 0.02 * first.elapsed
      ? []
      : [[name, duration(a), duration(b), `${b > a ? '+' : ''}${duration(b - a)}`]];
  });
  return `A is ${plain(headline(first))}\n${layOut({ title: `B is ${headline(second)}`, head: ['', 'A', 'B', 'change'], rows, textColumns: 1 })}`;
}

export function fitText({
  model,
  solved,
  chiSquare,
  freedom,
  singularValues,
  matrixRank,
  dependent,
  insignificant,
}: Fit): string {
  const rows = solved.map((term) => [
    term,
    duration(model.costs[term].seconds),
    model.costs[term].margin === null ? 'unknown' : `± ${duration(model.costs[term].margin)}`,
  ]);
  const error = (name: 'fitted' | 'tested'): string[] => {
    const mean = meanRelativeError(model[name]);
    return mean === null
      ? []
      : [`Mean relative error on ${counted(model[name].length, `${name} sample`)}: ${percent(mean)}`];
  };
  const list = (title: string, terms: string[]): string[] =>
    terms.length > 0 ? [`${title}: ${plain(terms.join(', '))}`] : [];
  return [
    layOut({ title: 'Unit costs', head: ['term', 'cost', '90% confidence'], rows, textColumns: 1 }),
    `χ² = ${chiSquare.toPrecision(3)} with ${counted(freedom, 'degree')} of freedom. Matrix rank ${matrixRank} of ${solved.length}`,
    `Singular values: ${singularValues.map((value) => value.toPrecision(2)).join(' ')}`,
    ...error('fitted'),
    ...error('tested'),
    ...list('Dependent, so add runs that vary them apart or --ignore one', dependent),
    ...list('Indistinguishable from zero', insignificant),
  ].join('\n');
}
