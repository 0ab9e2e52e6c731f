import type ts from 'typescript';
import type { Analysis } from './analysis.js';
import { type Decision, merge, Path } from './path.js';
import { type Cell, join, SAME, type Value } from './values.js';

/** A path that has left its statement early, and has yet to get where it is going. */
export interface Jump {
  readonly kind: 'return' | 'break' | 'continue' | 'throw';
  readonly label?: string | undefined;
  readonly path: Path;
}

/** The walk through one call of one function. */
export class Frame {
  /** `undefined` where no rank can get. */
  path: Path | undefined;
  jumps: Jump[] = [];
  result = SAME;
  /** How many `try` blocks with a `catch` are open. Outside them, a throw ends the run on all ranks. */
  catching = 0;

  constructor(
    readonly analysis: Analysis,
    readonly code: ts.Node,
    readonly self: Cell | undefined,
    decisions: readonly Decision[],
  ) {
    this.path = new Path(undefined, [], decisions);
  }

  jump(kind: Jump['kind'], label?: string): void {
    if (this.path !== undefined) this.jumps.push({ kind, label, path: this.path });
    this.path = undefined;
  }

  /** Takes the jumps since `mark` that end here. */
  land(mark: number, endsHere: (jump: Jump) => boolean): Path[] {
    const recent = this.jumps.splice(mark);
    this.jumps.push(...recent.filter((jump) => !endsHere(jump)));
    return recent.filter(endsHere).map(({ path }) => path);
  }

  /**
   * Runs `body`, which gives the paths that reach its end, and goes on from their meeting. The ranks are together again there
   * unless some have jumped past it.
   */
  region(body: (mark: number) => (Path | undefined)[]): void {
    if (this.path === undefined) return;
    const { decisions } = this.path;
    const mark = this.jumps.length;
    this.meet(body(mark), decisions);
    if (this.path !== undefined && this.jumps.length === mark) this.path.decisions = decisions;
  }

  meet(paths: (Path | undefined)[], before: readonly Decision[]): void {
    this.path = merge(paths, before, (step, decision) => this.analysis.report(step, decision));
  }

  /** Takes one of some ways, as a condition says. */
  branch(condition: ts.Node, { taint }: Value, ...ways: (() => unknown)[]): void {
    this.region(() => {
      const start = this.path as Path;
      start.decide(condition, taint);
      return ways.map((way) => {
        this.path = start.copy();
        way();
        return this.path;
      });
    });
  }

  /**
   * Runs rounds until they teach nothing new, and at least two, so that ranks which leave after different numbers of them meet.
   * @param round Calls `mayLeave` where the loop can end.
   */
  loop(
    round: (mayLeave: (condition: ts.Node, value: Value) => void) => void,
    isBreak: (jump: Jump) => boolean = () => false,
  ): void {
    this.region((mark) => {
      const exits: Path[] = [];
      const mayLeave = (condition: ts.Node, { taint }: Value): void => {
        this.path?.decide(condition, taint);
        if (this.path !== undefined) exits.push(this.path.copy());
      };
      for (let rounds = 1; this.path !== undefined; rounds++) {
        const before = this.path.copy();
        round(mayLeave);
        if (!this.widen(before) && rounds >= 2) break;
      }
      return [...exits, ...this.land(mark, isBreak)];
    });
  }

  /** Makes the variables cover what they were a round before too. Says whether the next round could differ. */
  private widen(before: Path): boolean {
    const { path } = this;
    if (path === undefined) return false;
    let hasGrown = path.control !== before.control;
    for (const [symbol, old] of before.variables) {
      const value = join(old, path.variables.get(symbol) ?? old);
      path.variables.set(symbol, value);
      hasGrown ||= value !== old;
    }
    return hasGrown;
  }
}
