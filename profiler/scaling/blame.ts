// Which line of the program a set of samples speaks of.
import type { Activity } from '../explaining/activities.js';
import type { Named } from '../explaining/explanation.js';

export const NOWHERE: Named = { name: '', file: '', line: 0 };

/** An activity, with the milliseconds that it stands for. */
export type Weighed = readonly [activity: Activity, weight: number];

/** Keeps only some of each sample's lines. */
export const narrowed = (samples: Weighed[], keep: (lines: Named[]) => Named[]): Weighed[] =>
  samples.map(([activity, weight]) => [{ ...activity, functions: keep(activity.functions) }, weight]);

const lineKey = ({ file, line }: Named): string => `${file}:${line}`;

/** The time under each line of the program, with what it calls. */
export class LineTimes {
  private readonly lines = new Map<string, { place: Named; weight: number; depth: number }>();

  constructor(samples: Iterable<Weighed>) {
    for (const [{ functions }, weight] of samples)
      for (const [key, depth] of new Map(functions.map((place, i) => [lineKey(place), i]))) {
        const row = this.lines.get(key) ?? { place: functions[depth], weight: 0, depth };
        this.lines.set(key, { ...row, weight: row.weight + weight, depth: Math.max(row.depth, depth) });
      }
  }

  of(place: Named): number {
    return this.lines.get(lineKey(place))?.weight ?? 0;
  }

  /** The innermost of the lines that score nearly as high as any. It gives no line if none scores above `least`. */
  best(score: (place: Named, weight: number) => number, least = 0): Named {
    const rows = [...this.lines.values()].map((row) => ({ ...row, score: score(row.place, row.weight) }));
    const most = rows.reduce((high, row) => Math.max(high, row.score), 0);
    const close = rows.filter((row) => row.score > least && row.score >= 0.8 * most);
    return close.sort((a, b) => b.depth - a.depth || b.score - a.score).at(0)?.place ?? NOWHERE;
  }
}

/** The key with the greatest sum of weights, and that sum. */
export function heaviest<Key>(pairs: Iterable<readonly [Key, number]>): [Key, number] | undefined {
  const sums = new Map<Key, number>();
  for (const [key, weight] of pairs) sums.set(key, (sums.get(key) ?? 0) + weight);
  return [...sums].sort((a, b) => b[1] - a[1]).at(0);
}
