import type ts from 'typescript';
import type { Slot } from './recent.js';
import { Cell, join, SAME, type Taint, type Value, valueOf } from './values.js';

/** The objects, and the variables that closures share. It only grows, and the analysis repeats until it stops. */
export class Heap {
  version = 0;
  private cellCount = 0;
  /** What handlers, threads and generators assign, which may change whenever a function lets others run. */
  readonly unsettled = new Set<Slot>();
  private readonly cells = new Map<object | string, Map<object | undefined, Cell>>();
  private readonly variables = new Map<ts.Symbol, Value>();

  /** @param context Tells apart the closures of one function for different objects, and what it makes for different callers. */
  cellAt(site: object | string, context?: object): Cell {
    const made = this.cells.get(site) ?? new Map<object | undefined, Cell>();
    const cell = made.get(context) ?? new Cell(this.cellCount++);
    this.cells.set(site, made.set(context, cell));
    return cell;
  }

  /** An object whose parts, at any depth, are `contents` or like itself. */
  holding(site: object, contents: Value, context?: object): Value {
    const cell = this.cellAt(site, context);
    this.resize(cell, contents.taint);
    this.store(cell, undefined, join(contents, valueOf(cell)));
    return { taint: contents.taint, cells: [cell] };
  }

  store(cell: Cell, name: string | undefined, value: Value): void {
    if (name === undefined) cell.rest = this.grow(cell.rest, value);
    else cell.fields.set(name, this.grow(cell.fields.get(name) ?? SAME, value));
  }

  resize(cell: Cell, taint: Taint): void {
    if (taint === undefined || cell.extent !== undefined) return;
    cell.extent = taint;
    this.version++;
  }

  unsettle(slot: Slot): void {
    if (this.unsettled.size < this.unsettled.add(slot).size) this.version++;
  }

  builtin(name: string): Cell {
    return Object.assign(this.cellAt(name), { builtin: name });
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
