import { counted, table } from '../../command/table.js';
import type { Fit } from '../fitting/fit.js';
import { meanRelativeError } from '../model.js';
import { type Run, total } from '../recording/profile.js';
import { type Analysis, ownerOf } from './analysis.js';
import { duration, percent, plain } from './format.js';
import {
  balanceSection,
  costSection,
  distributionSection,
  latencySection,
  type Section,
} from './sections.js';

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

export const headline = (analysis: Analysis): string =>
  `${analysis.label}: ${duration(analysis.elapsed)} on ${counted(analysis.ranks.length, 'rank')}`;

export function runText(analysis: Analysis): string {
  const { unpriced, advice } = analysis;
  return [
    plain(headline(analysis)),
    layOut(costSection(analysis)) +
      (unpriced.length > 0 ? `\nTerms with no unit cost: ${plain(unpriced.join(', '))}` : ''),
    ...[latencySection, balanceSection, distributionSection].map((section) => layOut(section(analysis))),
    ['Advice', ...advice.map((line) => `- ${line}`)].join('\n'),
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

export function comparisonText(first: Analysis, second: Analysis): string {
  const [before, after] = [first, second].map(
    (analysis) =>
      new Map([
        ['elapsed', analysis.elapsed],
        ['measured, over all ranks', analysis.seconds.measured],
        ['idle', analysis.seconds.idle],
        ['in no model', analysis.seconds.measured - analysis.seconds.modelled],
        ...analysis.breakdown.map((cost) => [`${ownerOf(cost)}: ${cost.category}`, cost.seconds] as const),
        ...Object.entries(analysis.latency.critical).map(
          ([category, { seconds }]) => [`critical path: ${category}`, seconds] as const,
        ),
      ]),
  );
  const rows = [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [a, b] = [before.get(name) ?? 0, after.get(name) ?? 0];
    return Math.max(Math.abs(a), Math.abs(b)) < 0.005 * first.elapsed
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
  negative,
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
    ...list('Negative', negative),
    ...list('Indistinguishable from zero', insignificant),
  ].join('\n');
}
