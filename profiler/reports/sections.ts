import { quantile } from '../recording/histogram.js';
import type { Latencies } from '../recording/profile.js';
import { type Analysis, believableCosts, ownerOf } from './analysis.js';
import { bytes, duration, percent } from './format.js';

/** A table of a report, which the terminal and the page each lay out in their way. */
export interface Section {
  readonly title: string;
  readonly head: string[];
  readonly rows: string[][];
  /** How many columns at the left are text. */
  readonly textColumns: number;
}

/** Rows with less than this share of the time are added up, or left out. */
const NEGLIGIBLE = 0.002;
const MAX_RANKS_SHOWN = 8;

export function costSection({ seconds: { measured, idle }, breakdown }: Analysis): Section {
  const row = (owner: string, category: string, seconds: number): string[] => [
    owner,
    category,
    duration(seconds),
    percent(seconds / measured),
  ];
  const believable = believableCosts({ breakdown });
  const modelled = believable.reduce((sum, { seconds }) => sum + seconds, idle);
  const small = believable.filter(({ seconds }) => seconds < NEGLIGIBLE * measured);
  const rows = [
    ...believable
      .filter((cost) => !small.includes(cost))
      .map((cost) => row(ownerOf(cost), cost.category, cost.seconds)),
    ...(small.length > 0
      ? [
          row(
            'others',
            '',
            small.reduce((sum, { seconds }) => sum + seconds, 0),
          ),
        ]
      : []),
    row('runtime', 'idle', idle),
    row('= modelled', '', modelled),
    row(modelled <= measured ? '+ in no model' : '- overestimated', '', Math.abs(measured - modelled)),
    row('= measured', '', measured),
  ];
  return {
    title: 'Cost, summed over the ranks',
    head: ['module', 'category', 'time', 'share'],
    rows,
    textColumns: 2,
  };
}

export function latencySection({
  latency: { observed, critical },
  seconds: { measured },
}: Analysis): Section {
  const criticalPart = (latencies: Latencies, category: string, enabler: string): number =>
    Object.hasOwn(latencies, category) && Object.hasOwn(latencies[category].by, enabler)
      ? latencies[category].by[enabler]
      : 0;
  const rows = Object.entries(observed).flatMap(([category, { by }]) =>
    Object.entries(by)
      .filter(([, seconds]) => seconds >= NEGLIGIBLE * measured)
      .map(([enabler, seconds], i) => [
        i === 0 ? category : '',
        enabler,
        duration(seconds),
        duration(criticalPart(critical, category, enabler)),
      ]),
  );
  return {
    title: 'Latency: idle time during waits',
    head: ['waiting in', 'enabled by', 'observed', 'critical path'],
    rows,
    textColumns: 2,
  };
}

export function balanceSection({ ranks, imbalance }: Analysis): Section {
  const all = ranks.map(({ measured, idle }, rank) => ({ rank, busy: measured - idle, idle }));
  const byWork = all.toSorted((a, b) => b.busy - a.busy);
  const shown =
    all.length <= MAX_RANKS_SHOWN
      ? all
      : [...byWork.slice(0, MAX_RANKS_SHOWN / 2), ...byWork.slice(-MAX_RANKS_SHOWN / 2)];
  return {
    title: `Balance: the busiest rank works ${imbalance.toFixed(2)} times the mean${shown === all ? '' : '. The extremes'}`,
    head: ['rank', 'busy', 'idle'],
    rows: shown.map(({ rank, busy, idle }) => [String(rank), duration(busy), duration(idle)]),
    textColumns: 0,
  };
}

/** The modules that steal, each with its statistic for the tasks that have run. */
const STEALING = { TaskStealer: 'removed', forkJoin: 'tasks', parallelFor: 'indices' };

/** There is none for a program without tasks. */
export function taskSections({ statistics }: Analysis): Section[] {
  const rows = Object.entries(STEALING).flatMap(([module, tasks]) => {
    if (!Object.hasOwn(statistics, module)) return [];
    return [
      [
        module,
        ...[tasks, 'sent', 'requests'].map((name) => (statistics[module][name] ?? 0).toLocaleString('en-US')),
      ],
    ];
  });
  return rows.length > 0
    ? [{ title: 'Tasks', head: ['', 'run', 'moved', 'requests for tasks'], rows, textColumns: 1 }]
    : [];
}

export function distributionSection({
  distributions: { fiberNanoseconds, messageBytes, packetBytes },
}: Analysis): Section {
  const row = (name: string, histogram: number[], show: (value: number) => string): string[] => {
    const count = histogram.reduce((a, b) => a + b, 0);
    return [
      name,
      count.toLocaleString('en-US'),
      ...[0.1, 0.5, 0.9, 1].map((share) => (count > 0 ? show(quantile(histogram, share)) : '')),
    ];
  };
  const rows = [
    row('fiber length', fiberNanoseconds, (value) => duration(value / 1e9)),
    row('message size', messageBytes, bytes),
    row('packet size', packetBytes, bytes),
  ];
  return {
    title: 'Distributions: the share that is below',
    head: ['', 'count', '10%', '50%', '90%', '100%'],
    rows,
    textColumns: 1,
  };
}
