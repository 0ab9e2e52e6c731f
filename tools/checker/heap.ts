import type ts from 'typescript';
import type { Slot } from './recent-assignments.js';
import { Cell, join, type Taint, UNIFORM, type Value, valueOf } from './values.js';

/** The heap has all that objects, and variables that closures share, ever hold. It only grows, and the analysis repeats until it stops growing. */
export class Heap {
  /** The version rises whenever the analysis learns something, which calls for another pass. */
  version = 0;
  private cellCount = 0;
  /** Handlers, threads or generators assign these slots, so they may change whenever a function lets others run. */
  readonly volatileSlots = new Set<Slot>();
  private readonly cells = new Map<object | string, Map<object | undefined, Cell>>();
  private readonly variables = new Map<ts.Symbol, Value>();

  /**
   * Gives the one cell for all the objects that are made at a site.
   * @param context Keeps several cells for a site: a closure has one for each `this`, and an object one for each caller.
   */
  cellAt(site: object | string, context?: object): Cell {
    const made = this.cells.get(site) ?? new Map<object | undefined, Cell>();
    const cell = made.get(context) ?? new Cell(this.cellCount++);
    this.cells.set(site, made.set(context, cell));
    return cell;
  }

  /** Gives an object of unknown shape, whose properties at any depth are `contents` or the object itself. */
  objectWith(site: object, contents: Value, context?: object): Value {
    const cell = this.cellAt(site, context);
    this.taintSize(cell, contents.taint);
    this.store(cell, undefined, join(contents, valueOf(cell)));
    return { taint: contents.taint, cells: [cell] };
  }

  store(cell: Cell, name: string | undefined, value: Value): void {
    if (name === undefined) cell.rest = this.grow(cell.rest, value);
    else cell.fields.set(name, this.grow(cell.fields.get(name) ?? UNIFORM, value));
  }

  taintSize(cell: Cell, taint: Taint): void {
    if (taint === undefined || cell.sizeTaint !== undefined) return;
    cell.sizeTaint = taint;
    this.version++;
  }

  markVolatile(slot: Slot): void {
    if (this.volatileSlots.size < this.volatileSlots.add(slot).size) this.version++;
  }

  builtin(name: string): Cell {
    return Object.assign(this.cellAt(name), { builtin: name });
  }

  variable(symbol: ts.Symbol): Value {
    return this.variables.get(symbol) ?? UNIFORM;
  }

  storeVariable(symbol: ts.Symbol, value: Value): void {
    this.variables.set(symbol, this.grow(this.variable(symbol), value));
  }

  private grow(old: Value, added: Value): Value {
    const value = join(old, added);
    if (value !== old) this.version++;
    return value;
  }
}
