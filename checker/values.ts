import type ts from 'typescript';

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
  /** What is under names that are not known, such as an array's elements. Its taint covers the length too. */
  rest = SAME;
  closure: Closure | undefined = undefined;
  /** The class of an instance. */
  maker: Cell | undefined = undefined;
  /** The class that a class extends. */
  base: Cell | undefined = undefined;
  /** The rank, or another object of the library, whose insides are not analysed. */
  opaque: 'rank' | 'library' | undefined = undefined;

  constructor(readonly id: number) {}
}

/** The objects, and the variables that closures share. It only grows, and the analysis repeats until it stops. */
export class Heap {
  version = 0;
  private cellCount = 0;
  private readonly cells = new Map<object, Map<Cell | undefined, Cell>>();
  private readonly variables = new Map<ts.Symbol, Value>();

  /** @param context Tells apart the closures of one function for different objects. */
  cellAt(site: object, context?: Cell): Cell {
    const made = this.cells.get(site) ?? new Map<Cell | undefined, Cell>();
    const cell = made.get(context) ?? new Cell(this.cellCount++);
    this.cells.set(site, made.set(context, cell));
    return cell;
  }

  /** An object whose parts, at any depth, are `contents` or like itself. */
  holding(site: object, contents: Value): Value {
    const cell = this.cellAt(site);
    this.store(cell, undefined, join(contents, valueOf(cell)));
    return { taint: contents.taint, cells: [cell] };
  }

  store(cell: Cell, name: string | undefined, value: Value): void {
    if (name === undefined) cell.rest = this.grow(cell.rest, value);
    else cell.fields.set(name, this.grow(cell.fields.get(name) ?? SAME, value));
  }

  variable(symbol: ts.Symbol): Value {
    return this.variables.get(symbol) ?? SAME;
  }

  share(symbol: ts.Symbol, value: Value): void {
    this.variables.set(symbol, this.grow(this.variable(symbol), value));
  }

  private grow(old: Value, added: Value): Value {
    const value = join(old, added);
    if (value !== old) this.version++;
    return value;
  }
}

export const contentsOf = (cell: Cell): Value => joinAll([cell.rest, ...cell.fields.values()]);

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
