import type ts from 'typescript';
import type { Step } from './step.js';

/** Why a value may differ between ranks: the expression that it comes from. A value that is the same everywhere has none. */
export type Taint = ts.Node | undefined;

/** A function, or a class, with the `this` that it was made or looked up with. */
export interface Closure {
  readonly code: ts.SignatureDeclaration | ts.ClassLikeDeclaration;
  readonly self: Cell | undefined;
}

/** What is known of a value at some place in the program. */
export interface Value {
  readonly taint: Taint;
  /** The objects that it may be. */
  readonly cells: readonly Cell[];
}

export const SAME: Value = { taint: undefined, cells: [] };
export const varying = (source: ts.Node): Value => ({ taint: source, cells: [] });
export const valueOf = (cell: Cell): Value => ({ taint: undefined, cells: [cell] });
export const tainted = (value: Value, taint: Taint): Value =>
  taint === undefined || value.taint ? value : { ...value, taint };

/** Gives `a` itself if `b` adds nothing to it. */
export function join(a: Value, b: Value): Value {
  const more = b.cells.filter((cell) => !a.cells.includes(cell));
  return more.length === 0
    ? tainted(a, b.taint)
    : { taint: a.taint ?? b.taint, cells: [...a.cells, ...more] };
}

export const joinAll = (values: readonly Value[]): Value => values.reduce(join, SAME);

/** All the objects that one expression makes. What is ever stored in one counts for all, at all times. */
export class Cell {
  readonly fields = new Map<string, Value>();
  /** What is under names that are not known, such as an array's elements. */
  rest = SAME;
  /** Why its length, or which keys it has, may differ. */
  extent: Taint = undefined;
  /** An array is `empty` while only assignments to its elements can have made it grow. */
  kind: 'array' | 'empty' | 'map' | 'set' | 'record' | undefined = undefined;
  /** The properties that it has from the start. */
  readonly declared = new Set<string>();
  closure: Closure | undefined = undefined;
  /** The class of an instance. */
  maker: Cell | undefined = undefined;
  /** The class that a class extends. */
  base: Cell | undefined = undefined;
  /** The rank, or another object of the library, whose insides are not analysed. */
  opaque: 'rank' | 'library' | undefined = undefined;
  /** The library's objects that it stands for are made in a loop. */
  isMany = false;
  /** An instance of a class that extends one of the library's. */
  isScope = false;
  /** For a module or function of Node's, its name. */
  builtin: string | undefined = undefined;
  /** One of Node's pure functions has made it, so its methods are pure too. */
  isPure = false;
  /** For a generator, a collective that it performs when it is resumed. */
  resumes: Step | undefined = undefined;

  constructor(readonly id: number) {}
}

export const contentsOf = (cell: Cell): Value =>
  tainted(joinAll([cell.rest, ...cell.fields.values()]), cell.extent);

/** One of the parts of a value, whichever it is. */
export const partOf = ({ taint, cells }: Value): Value => tainted(joinAll(cells.map(contentsOf)), taint);

/** The objects that a value leads to. */
export function reachable({ cells }: Value): Cell[] {
  const found = new Set(cells);
  for (const cell of found) for (const next of contentsOf(cell).cells) found.add(next);
  return [...found];
}

/** Why anything in a value may differ. */
export const deepTaint = (value: Value): Taint =>
  value.taint ??
  reachable(value)
    .map((cell) => contentsOf(cell).taint)
    .find((taint) => taint !== undefined);

/** Why the number of rounds of a loop over a value may differ. A class may iterate over anything that it holds. */
export const extentOf = ({ taint, cells }: Value): Taint =>
  taint ??
  cells
    .map((cell) =>
      cell.maker ? deepTaint(valueOf(cell)) : (cell.extent ?? cell.fields.get('length')?.taint),
    )
    .find((found) => found !== undefined);
