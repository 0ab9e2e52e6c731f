// A prediction of `mprof scale`, as text, as JSON and as a page.
import { table } from '../../tools/command/table.js';
import type { Limit } from '../scaling/limits.js';
import type { NetworkFigures, PredictedRun } from '../scaling/predict.js';
import { at, bytes, duration, percent, plain } from './format.js';
import { type Markup, markup } from './markup.js';
import { documentOf, tableOf } from './page-parts.js';
import type { Section } from './sections.js';

export interface Scaling extends NetworkFigures {
  readonly label: string;
  readonly runs: PredictedRun[];
}

const CAVEAT =
  'These times are a prediction: the ranks ran one at a time, each on a clock of its own. It does not see ranks competing for caches and memory.';

const CURES: Record<Limit['kind'], string> = {
  serial: 'Share that work among the ranks, or give the others something to do meanwhile.',
  imbalance:
    'Share the work more evenly, as parallelFor, forkJoin and TaskStealer do, or let ranks run ahead with fewer collectives.',
  'hot key':
    'Merge the operations on one key before sending them, or spread them over several keys or ranks.',
  'extra work':
    'Do once what every rank repeats, or send less. V8 also compiles the code on every rank, which only a larger input pays for.',
  latency: 'Have several requests under way at once, or do more between collectives.',
  none: '',
};

/** A limit that costs less than this share of the time is not worth a line. */
const WORTHWHILE = 0.1;

function machineOf({ latency, bandwidth }: NetworkFigures): string {
  const figures = [
    ...(latency === undefined ? [] : [`a latency of ${duration(latency)}`]),
    ...(bandwidth === undefined ? [] : [`${bytes(bandwidth)} a second`]),
  ];
  return figures.length === 0 ? 'a core for each rank' : `a network with ${figures.join(' and ')}`;
}

const titleOf = (scaling: Scaling): string => `${scaling.label}: predicted for ${machineOf(scaling)}`;

const sectionOf = ({ runs }: Scaling): Section => ({
  title: 'Predicted',
  head: ['ranks', 'limit', 'which costs', 'time', 'speed-up', 'efficiency'],
  rows: runs.map(({ ranks, seconds, speedUp, limits: [limit] }) => [
    String(ranks),
    limit.kind + at(limit),
    duration(limit.seconds),
    duration(seconds),
    speedUp.toFixed(speedUp < 10 ? 2 : 1),
    percent(speedUp / ranks),
  ]),
  textColumns: 2,
});

/** The weighty limits of the run with the most ranks. */
function adviceOf({ runs }: Scaling): string[] {
  const { ranks, seconds, limits } = runs.reduce((a, b) => (b.ranks > a.ranks ? b : a));
  return limits
    .filter((limit) => limit.seconds >= WORTHWHILE * seconds)
    .map(
      (limit) =>
        `On ${ranks} ranks, ${percent(limit.seconds / seconds)} of the time is lost to ${limit.kind === 'serial' ? 'serial work' : limit.kind === 'hot key' ? 'a hot key' : limit.kind}${at(limit)}${limit.note && `: ${limit.note}`}. ${CURES[limit.kind]}`,
    );
}

export function scalingText(scaling: Scaling): string {
  const { head, rows, textColumns } = sectionOf(scaling);
  const advice = adviceOf(scaling).map((line) => `- ${plain(line)}`);
  return [
    plain(titleOf(scaling)),
    table(
      head,
      rows.map((row) => row.map(plain)),
      textColumns,
    ),
    ...(advice.length > 0 ? [advice.join('\n')] : []),
    CAVEAT,
  ].join('\n\n');
}

export const scalingJson = ({ runs }: Scaling): string =>
  JSON.stringify({
    runs: runs.map(({ limits: [{ kind, file, line, seconds }], ...run }) => ({
      ...run,
      limit: { kind, file, line, seconds },
    })),
    note: CAVEAT,
  });

/** The speed-up over the ranks, on logarithmic axes, beside the line of perfect speed-up. */
function curveOf({ runs }: Scaling): Markup {
  const points = [{ ranks: 1, speedUp: 1 }, ...runs.filter(({ ranks }) => ranks > 1)].sort(
    (a, b) => a.ranks - b.ranks,
  );
  const logs = points.map(({ speedUp }) => Math.log2(speedUp));
  const right = Math.max(1, Math.ceil(Math.log2(points[points.length - 1].ranks)));
  const [low, high] = [Math.floor(Math.min(...logs)), Math.ceil(Math.max(right, ...logs))];
  const x = (ranks: number): number => 80 + (780 * Math.log2(ranks)) / right;
  const y = (speedUp: number): number => 340 - (320 * (Math.log2(speedUp) - low)) / (high - low);
  const powers = (from: number, to: number): number[] =>
    Array.from({ length: to - from + 1 }, (_, i) => 2 ** (from + i));
  const grid = [
    ...powers(0, right).map(
      (n) =>
        markup`<path d="M${x(n)} 20V340" stroke="#e4e4e4"/><text x="${x(n)}" y="358" text-anchor="middle">${n}</text>`,
    ),
    ...powers(low, high).map(
      (n) =>
        markup`<path d="M80 ${y(n)}H860" stroke="#e4e4e4"/><text x="72" y="${y(n) + 4}" text-anchor="end">${n < 1 ? `1/${1 / n}` : n}</text>`,
    ),
  ];
  const dots = points.map(
    ({ ranks, speedUp }) =>
      markup`<circle cx="${x(ranks)}" cy="${y(speedUp)}" r="5" fill="#0072b2"><title>${speedUp} on ${ranks}</title></circle>`,
  );
  return markup`<svg id="curve" role="img" aria-label="Predicted speed-up" viewBox="0 0 900 382">${grid}<path d="M${x(1)} ${y(1)}L${x(2 ** right)} ${y(2 ** right)}" stroke="#888" stroke-dasharray="5 4"/><polyline points="${points.map(({ ranks, speedUp }) => markup`${x(ranks)},${y(speedUp)} `)}" fill="none" stroke="#0072b2" stroke-width="2"/>${dots}<text x="470" y="378" text-anchor="middle" fill="#666">ranks</text><text transform="translate(16 180) rotate(-90)" text-anchor="middle" fill="#666">predicted speed-up (dashed: perfect)</text></svg>`;
}

export const scalingPage = (scaling: Scaling): string =>
  documentOf(
    scaling.label,
    markup`<h1>${titleOf(scaling)}</h1><p class="note">${CAVEAT}</p>
${curveOf(scaling)}${tableOf(sectionOf(scaling))}
<ul>${adviceOf(scaling).map((line) => markup`<li>${line}</li>`)}</ul>`,
  );
