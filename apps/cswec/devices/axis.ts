import { type Ticks, voltsOf } from '../tables/tables.js';

/** Finds the cell of a grid's axis that a voltage is in. Beyond the ends it is the nearest cell. */
export class Axis {
  readonly volts: Float64Array;
  /** One over each cell's width. */
  readonly inverses: Float64Array;
  /** The cell of each stretch of one unit. */
  private readonly cells: Uint16Array;
  private readonly perVolt: number;

  constructor(ticks: Ticks) {
    const { multiples, unit } = ticks;
    const volts = (this.volts = Float64Array.from(voltsOf(ticks)));
    this.inverses = volts.subarray(1).map((next, i) => 1 / (next - volts[i]));
    this.perVolt = 1 / unit;
    this.cells = new Uint16Array(multiples[multiples.length - 1] - multiples[0]);
    multiples.forEach((multiple, cell) => this.cells.fill(cell, multiple - multiples[0]));
  }

  cellOf(volts: number): number {
    const { cells } = this;
    const units = (volts - this.volts[0]) * this.perVolt;
    return cells[units > 0 ? (units < cells.length ? units | 0 : cells.length - 1) : 0];
  }

  /** How far through a cell a voltage is, from 0 to 1 if it is inside. */
  shareOf(cell: number, volts: number): number {
    return (volts - this.volts[cell]) * this.inverses[cell];
  }
}
