import type ts from 'typescript';
import type { CollectiveCalls } from './collective-calls.js';
import type { Declarations } from './declarations.js';
import type { Heap } from './heap.js';
import { merge, Path } from './path.js';
import type { Slot } from './recent-assignments.js';
import type { Sources } from './sources.js';
import type { Decision, Misalignment, Step } from './step.js';
import type { Summaries } from './summaries.js';
import { type Cell, join, type Taint, UNIFORM, type Value } from './values.js';

/** A path that has left its statement early, and waits for the walk to reach its target. */
export interface Jump {
  readonly kind: 'return' | 'break' | 'continue' | 'throw';
  readonly label?: string | undefined;
  readonly path: Path;
}

/**
 * What a frame needs of the analysis that it is a part of. Expressions, statements and calls contain each other, and their
 * files recurse through this interface so that none has to import another in a circle.
 */
export interface Interpreter {
  readonly sources: Sources;
  readonly declarations: Declarations;
  readonly heap: Heap;
  readonly summaries: Summaries;
  readonly collectiveCalls: CollectiveCalls;
  /** The cell of the rank. */
  readonly rank: Cell;
  evaluate(frame: Frame, node: ts.Node): Value;
  execute(frame: Frame, node: ts.Node): void;
  call(frame: Frame, callee: Value, args: Value[], at: ts.Node, receiver?: Cell): Value;
  /** Runs a module's top level, once in each pass. */
  load(file: ts.SourceFile): void;
  /** Calls a program's `main` as all ranks do. */
  runMain(main: Value, at: ts.Node): void;
  report(misalignment: Misalignment): void;
  isPrimitive(node: ts.Node): boolean;
  /** The class that `super` means at a node. */
  baseOf(node: ts.Node): Cell | undefined;
}

/** The walk through one call of one function. */
export class Frame {
  /** The path that is being followed. It is `undefined` in code that no rank can reach. */
  path: Path | undefined;
  jumps: Jump[] = [];
  result = UNIFORM;
  /** Whether a `catch`, here or in a caller, would let a rank go on after a throw. A throw that nothing catches ends the run on all ranks. */
  isCaught: boolean;
  /** Whether a `throw` here would first come to the collectives of a `finally`. */
  hasCollectiveFinally = false;
  /** Whether a loop is under way, here or in a caller. */
  isInLoop: boolean;
  /** This count rises whenever the walk comes to a collective, on any path. */
  collectives = 0;
  /** The slots that this function, or any that it calls, assigns. */
  changed = new Set<Slot>();
  /** For a call with spread arguments, why their number may differ. */
  readonly spreads = new Map<ts.Node, Taint>();

  constructor(
    readonly analysis: Interpreter,
    readonly code: ts.Node,
    readonly self: Cell | undefined,
    decisions: readonly Decision[],
    private readonly entry?: { readonly caller: Frame; readonly at: ts.Node },
  ) {
    this.path = new Path(undefined, [], decisions);
    this.isCaught = entry?.caller.isCaught ?? false;
    this.isInLoop = entry?.caller.isInLoop ?? false;
  }

  /** The calls that have led here, innermost first. */
  get callers(): ts.Node[] {
    return this.entry ? [this.entry.at, ...this.entry.caller.callers] : [];
  }

  /** The generator object that a call of this function gives, if it is a generator function. */
  get generator(): Cell {
    return this.cellAt((this.code as ts.FunctionLikeDeclaration).asteriskToken ?? this.code);
  }

  evaluate(node: ts.Node): Value {
    return this.analysis.evaluate(this, node);
  }

  execute(node: ts.Node): void {
    this.analysis.execute(this, node);
  }

  /** Calls whichever of the program's functions, or of Node's, a value is. */
  call(callee: Value, args: Value[], at: ts.Node, receiver?: Cell): Value {
    return this.analysis.call(this, callee, args, at, receiver);
  }

  /** Gives an expression a cell for each call of its function, so that two callers of a helper do not taint each other's objects. */
  cellAt(site: object): Cell {
    return this.analysis.heap.cellAt(site, this.entry?.at);
  }

  objectWith(site: object, contents: Value): Value {
    return this.analysis.heap.objectWith(site, contents, this.entry?.at);
  }

  report(step: Step, decision: Decision): void {
    this.analysis.report({ step, decision, callers: [...step.callers, ...this.callers] });
  }

  changes(...slots: Slot[]): void {
    for (const slot of slots) this.changed.add(slot);
    this.path?.recent.forget(new Set(slots));
  }

  /** Forgets the recent assignments that a handler or another thread could now overwrite. */
  letOthersRun(): void {
    this.path?.recent.forget(this.analysis.heap.volatileSlots);
  }

  /** Walks through code that may still be running when this function goes on. */
  inBackground(run: () => void): void {
    const { changed } = this;
    this.changed = new Set();
    run();
    for (const slot of this.changed) {
      this.analysis.heap.markVolatile(slot);
      changed.add(slot);
    }
    this.changed = changed;
  }

  /** Adds a path on which `at` throws. `taint` says why it may do so on only some ranks. */
  mayThrow(at: ts.Node, taint: Taint): void {
    if (!this.isCaught || this.path === undefined) return;
    this.path.decide(at, taint, true);
    this.jumps.push({ kind: 'throw', path: this.path.copy() });
  }

  jump(kind: Jump['kind'], label?: string): void {
    if (this.path !== undefined) this.jumps.push({ kind, label, path: this.path });
    this.path = undefined;
  }

  /** Removes the jumps from index `mark` on whose target is here, and gives their paths. */
  takeJumps(mark: number, endsHere: (jump: Jump) => boolean): Path[] {
    const recent = this.jumps.splice(mark);
    this.jumps.push(...recent.filter((jump) => !endsHere(jump)));
    return recent.filter(endsHere).map(({ path }) => path);
  }

  /**
   * Runs `body`, which gives the paths that reach its end, and goes on with those merged. The decisions inside are then
   * dropped, since the ranks are together again, unless a path has jumped past the end.
   */
  region(body: (mark: number) => (Path | undefined)[]): void {
    if (this.path === undefined) return;
    const { decisions } = this.path;
    const mark = this.jumps.length;
    this.meet(body(mark), decisions);
    if (this.path !== undefined && this.jumps.length === mark) this.path.decisions = decisions;
  }

  meet(paths: (Path | undefined)[], before: readonly Decision[]): void {
    this.path = merge(paths, before, (step, decision) => this.report(step, decision));
  }

  /** Follows each of the ways among which a condition chooses, and merges their paths. */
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
   * Runs rounds of a loop until no variable changes. It runs at least two, so that paths which leave after different numbers of rounds are compared.
   * @param round Calls `mayLeave` where the loop can end.
   */
  loop(
    round: (mayLeave: (condition: ts.Node, value: Value) => void) => void,
    isBreak: (jump: Jump) => boolean = () => false,
  ): void {
    this.region((mark) => {
      const { isInLoop } = this;
      this.isInLoop = true;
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
      this.isInLoop = isInLoop;
      return [...exits, ...this.takeJumps(mark, isBreak)];
    });
  }

  /** Joins each variable with its value of a round before. Says whether the next round could differ. */
  private widen(before: Path): boolean {
    const { path } = this;
    if (path === undefined) return false;
    let hasGrown = path.recent.joinWith(before.recent) || path.controlTaint !== before.controlTaint;
    for (const [symbol, old] of before.variables) {
      const value = join(old, path.variables.get(symbol) ?? old);
      path.variables.set(symbol, value);
      hasGrown ||= value !== old;
    }
    return hasGrown;
  }
}
