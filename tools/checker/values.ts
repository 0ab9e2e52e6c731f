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
  /** The objects that the value may be. */
  readonly cells: readonly Cell[];
}

export const UNIFORM: Value = { taint: undefined, cells: [] };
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

export const joinAll = (values: readonly Value[]): Value => values.reduce(join, UNIFORM);

/** A cell is an abstract object: it stands for all the objects that one expression makes. What is ever stored in one of them counts for all, at all times. */
export class Cell {
  readonly fields = new Map<string, Value>();
  /** The values whose keys are not known, such as an array's elements. */
  rest = UNIFORM;
  /** Why the object's length, or its set of keys, may differ between ranks. */
  sizeTaint: Taint = undefined;
  /** An array is `empty` while only assignments to its elements can have made it grow. */
  kind: 'array' | 'empty' | 'map' | 'set' | 'record' | undefined = undefined;
  /** The names in the object's literal. Assigning to one of them adds no key. */
  readonly literalKeys = new Set<string>();
  closure: Closure | undefined = undefined;
  /** The class of an instance. */
  instanceOf: Cell | undefined = undefined;
  /** The class that a class extends. */
  base: Cell | undefined = undefined;
  /** For the rank, a structure or another object whose code cannot be read, the type that declares its members. */
  declaredType: ts.Type | undefined = undefined;
  /** For an instance of one of the program's classes, the declared type that it inherits from. */
  declaredBase: ts.Type | undefined = undefined;
  /** For a function or a class whose code cannot be read, its first declared signature. */
  signature: ts.Signature | undefined = undefined;
  /** The cell stands for several distributed objects, since a loop makes them. */
  isMadeInLoop = false;
  /** For a module or function of Node's, its name. */
  builtin: string | undefined = undefined;
  /** One of Node's pure functions has made the object, so its methods are pure too. */
  isPure = false;
  /** For a generator, a collective that it performs when it is resumed. */
  stepOnResume: Step | undefined = undefined;

  constructor(readonly id: number) {}
}

export const contentsOf = (cell: Cell): Value =>
  tainted(joinAll([cell.rest, ...cell.fields.values()]), cell.sizeTaint);

/** Gives what any one element or property of a value may be. */
export const partOf = ({ taint, cells }: Value): Value => tainted(joinAll(cells.map(contentsOf)), taint);

/** Gives the objects that can be reached from a value through properties and elements. */
export function reachable({ cells }: Value): Cell[] {
  const found = new Set(cells);
  for (const cell of found) for (const next of contentsOf(cell).cells) found.add(next);
  return [...found];
}

/** Says why a value, or anything that can be reached from it, may differ. */
export const deepTaint = (value: Value): Taint =>
  value.taint ??
  reachable(value)
    .map((cell) => contentsOf(cell).taint)
    .find((taint) => taint !== undefined);

/** Why the number of rounds of a loop over a value may differ. A class may iterate over anything that it holds. */
export const sizeTaintOf = ({ taint, cells }: Value): Taint =>
  taint ??
  cells
    .map((cell) =>
      cell.instanceOf ? deepTaint(valueOf(cell)) : (cell.sizeTaint ?? cell.fields.get('length')?.taint),
    )
    .find((found) => found !== undefined);
