import type ts from 'typescript';
import { RecentAssignments } from './recent-assignments.js';
import type { Decision, Step } from './step.js';
import { join, type Taint, tainted, type Value } from './values.js';

/** A path is one way through a function so far, with what is known of the ranks that take it. */
export class Path {
  constructor(
    readonly variables = new Map<ts.Symbol, Value>(),
    /** The collectives since the function's start. */
    public steps: readonly Step[] = [],
    /** The branches after which the ranks have not all come together again. */
    public decisions: readonly Decision[] = [],
    readonly recent = new RecentAssignments(),
  ) {}

  /** Why only some ranks may be on this path. Whatever the path assigns gets this taint. */
  get controlTaint(): Taint {
    return this.decisions.at(0)?.source;
  }

  copy(): Path {
    return new Path(new Map(this.variables), this.steps, this.decisions, this.recent.copy());
  }

  take(steps: readonly Step[]): void {
    if (steps.length > 0) this.steps = [...this.steps, ...steps];
  }

  decide(condition: ts.Node, source: Taint, isThrow = false): void {
    if (source !== undefined) this.decisions = [...this.decisions, { condition, source, isThrow }];
  }

  assign(symbol: ts.Symbol, value: Value): void {
    this.variables.set(symbol, tainted(value, this.controlTaint));
  }
}

export type OnConflict = (step: Step, decision: Decision) => void;

const areAlike = (a: Step, b: Step | undefined): boolean =>
  a === b || (a.identity !== undefined && a.identity === b?.identity);

/**
 * Joins paths that meet. Two that have different collectives behind them are a conflict if ranks can have parted between them.
 * @param before The decisions from before the paths parted, which all their ranks took alike.
 */
export function merge(
  paths: (Path | undefined)[],
  before: readonly Decision[],
  conflict: OnConflict,
): Path | undefined {
  const live = paths.filter((path) => path !== undefined);
  if (live.length <= 1) return live.at(0);
  const merged = live[0].copy();
  let firstDifference: Step | undefined;
  let common = merged.steps.length;
  live.forEach((path, i) => {
    for (const other of live.slice(0, i)) {
      const differs = [...path.steps, undefined].findIndex((step, at) =>
        step === undefined ? other.steps.length > at : !areAlike(step, other.steps.at(at)),
      );
      if (differs < 0) continue;
      const step = other.steps.at(differs) ?? path.steps[differs];
      const parting = path.decisions.findLast(
        (decision) => other.decisions.includes(decision) && !before.includes(decision),
      );
      if (parting !== undefined) conflict(step, parting);
      [firstDifference, common] = [firstDifference ?? step, Math.min(common, differs)];
    }
    for (const [symbol, value] of path.variables)
      merged.variables.set(symbol, join(merged.variables.get(symbol) ?? value, value));
    merged.recent.joinWith(path.recent);
    merged.decisions = [...new Set([...merged.decisions, ...path.decisions])];
  });
  if (firstDifference !== undefined)
    merged.steps = [...merged.steps.slice(0, common), { ...firstDifference, identity: undefined }];
  return merged;
}

/** Groups paths by the steps that they have taken, and joins each group into one path. */
export function mergeAlike(paths: Path[]): Path[] {
  const groups: Path[][] = [];
  for (const path of paths) {
    const group = groups.find(
      ([{ steps }]) =>
        steps.length === path.steps.length && steps.every((step, i) => areAlike(step, path.steps[i])),
    );
    if (group === undefined) groups.push([path]);
    else group.push(path);
  }
  return groups.map((group) => merge(group, [], () => {}) as Path);
}
