import { capacitanceGrid, currentGrid, CURRENTS, junctionTicks, type Tables } from '../tables/tables.js';
import { Axis } from './axis.js';
import type { Behaviour } from './behaviour.js';
import { type Characteristic, NEGLIGIBLE_AMPERES, SLIGHT_AMPERES } from './junction.js';
import { thermalVoltage } from './silicon.js';
import { type Element, type Places, type Stamp, wiringOf } from './stamp.js';

/** A gate that never takes this much at the supply's voltage is an insulator. */
const LEAKY_AMPERES = 1e-12;
/** A bulk that never takes this much is not looked up, which saves time. */
const BULK_AMPERES = 1e-10;
/** The share of its swing by which a drain has moved against the gate when the gate has done its work. It is fitted to c432 in two processes. */
const MILLER_SHARE = 0.15;

const clamped = (share: number): number => (share < 0 ? 0 : share > 1 ? 1 : share);

class TabledJunction implements Characteristic {
  readonly forwardKnee: number;
  readonly reverseKnee: number;
  readonly canSleep: boolean;

  constructor(
    private readonly axis: Axis,
    private readonly table: Float32Array,
    readonly efold: number,
  ) {
    const { volts } = axis;
    const conducts = (_: number, i: number): boolean => Math.abs(table[2 * i]) > SLIGHT_AMPERES;
    this.forwardKnee = volts.find((each, i) => each > 0 && conducts(each, i)) ?? Infinity;
    const isSteep = (i: number): boolean => table[2 * i] < 10 * table[2 * i + 2] && volts[i + 1] < 0;
    this.reverseKnee = volts.findLast((each, i) => conducts(each, i) && isSteep(i)) ?? -Infinity;
    this.canSleep = volts.every(
      (each, i) => table[2 * i + 1] === 0 && (each > 0 || Math.abs(table[2 * i]) < NEGLIGIBLE_AMPERES),
    );
  }

  evaluate(at: Float64Array): void {
    const { axis, table } = this;
    const cell = axis.cellOf(at[0]);
    const share = axis.shareOf(cell, at[0]);
    const rise = table[2 * cell + 2] - table[2 * cell];
    at[1] = table[2 * cell] + share * rise;
    at[2] = rise * axis.inverses[cell];
    at[3] = table[2 * cell + 1] + clamped(share) * (table[2 * cell + 3] - table[2 * cell + 1]);
  }
}

// The voltages of the gate, the high end and the low end, as a grid has them, and what is looked up there.
const bias = new Float64Array(3);
/** A current, and its derivatives by those three. */
const flow = new Float64Array(4);
const farads = new Float64Array(9);

/** A transistor of any level, by interpolation in what ngspice measured. */
export class TabledBehaviour implements Behaviour {
  readonly junctions: Characteristic[];
  readonly gateLoad: number;
  readonly isLeaky: boolean;
  /** Whether current reaches the bulk other than through a junction, as by impact ionisation or gate-induced leakage. */
  readonly feedsBulk: boolean;
  private readonly fine: Axis[];
  private readonly coarse: Axis[];
  /** In each of the two grids, the plane in which the low end is at the bulk's voltage. */
  private readonly fineTied: number;
  private readonly coarseTied: number;

  constructor(
    private readonly tables: Tables,
    readonly polarity: 1 | -1,
    celsius: number,
  ) {
    const { span, junctions } = tables;
    this.fine = currentGrid(tables).map((ticks) => new Axis(ticks));
    this.coarse = capacitanceGrid(tables).map((ticks) => new Axis(ticks));
    this.fineTied = this.fine[2].volts.indexOf(0);
    this.coarseTied = this.coarse[2].volts.indexOf(0);
    const [axis, half] = [new Axis(junctionTicks(tables)), junctions.length / 2];
    this.junctions = [0, half].map(
      (start) => new TabledJunction(axis, junctions.subarray(start, start + half), thermalVoltage(celsius)),
    );
    bias.set([span, 0, 0]);
    this.lookUpCurrent(0, 1, true);
    this.isLeaky = Math.abs(flow[0]) > LEAKY_AMPERES;
    // The planes with a forward bias are left out, since there a junction's current leaves much rounding behind.
    const planes = this.fine[2].volts.length;
    const plane = tables.currents.length / (2 * planes);
    this.feedsBulk = tables.currents.some(
      (amperes, i) =>
        i % CURRENTS === 2 &&
        Math.abs(amperes) > BULK_AMPERES &&
        Math.floor(i / plane) % planes >= this.fineTied,
    );

    // The gate's capacitance over a swing, with the drain at either rail, and some of the drain's as it moves the other way.
    let total = 0;
    for (let i = 0; i < 64; i++) {
      bias.set([(((i >> 1) + 0.5) / 32) * span, (i & 1) * span, 0]);
      this.lookUpCapacitances(0, true);
      total += farads[4] - MILLER_SHARE * farads[3];
    }
    this.gateLoad = Math.max(0, total / 64);
  }

  channel(terminals: number[], places: Places, copies: number): Element {
    const [drain, gate, source, bulk] = terminals;
    const wirings = [wiringOf(terminals, places), wiringOf([source, gate, drain, bulk], places)];
    return new Channel(this, wirings, places.unknowns, copies);
  }

  /**
   * Leaves a current at `bias` in `flow`. Beyond the grid it goes on as a line, which serves a trial step or a run that is to be repeated.
   * @param side 1 if the source is the high end.
   * @param column 0 for the current of the high end, 1 for that of the gate, and 2 for that of the bulk.
   * @param isTied The low end is the bulk, so that one plane of the table is enough.
   */
  lookUpCurrent(side: number, column: number, isTied: boolean): void {
    const { currents } = this.tables;
    const gate = this.fine[0];
    const high = this.fine[1];
    const low = this.fine[2];
    const g = gate.cellOf(bias[0]);
    const h = high.cellOf(bias[1]);
    const l = isTied ? this.fineTied : low.cellOf(bias[2]);
    const x = gate.shareOf(g, bias[0]);
    const y = high.shareOf(h, bias[1]);
    const z = isTied ? 0 : clamped(low.shareOf(l, bias[2]));
    const row = CURRENTS * gate.volts.length;
    const plane = row * high.volts.length;
    let at = (side * low.volts.length + l) * plane + h * row + CURRENTS * g + column;
    flow[0] = flow[1] = flow[2] = flow[3] = 0;
    for (let k = 0; k < (isTied ? 1 : 2); k++, at += plane) {
      const nearRise = currents[at + CURRENTS] - currents[at];
      const farRise = currents[at + row + CURRENTS] - currents[at + row];
      const near = currents[at] + x * nearRise;
      const across = currents[at + row] + x * farRise - near;
      const weight = k === 0 ? 1 - z : z;
      flow[0] += weight * (near + y * across);
      flow[1] += weight * (nearRise + y * (farRise - nearRise)) * gate.inverses[g];
      flow[2] += weight * across * high.inverses[h];
      if (!isTied) flow[3] += (2 * k - 1) * (near + y * across) * low.inverses[l];
    }
  }

  /** Leaves the capacitances at `bias` in `farads`. Beyond the grid they stay as at its edge. */
  lookUpCapacitances(side: number, isTied: boolean): void {
    const { capacitances } = this.tables;
    const gate = this.coarse[0];
    const high = this.coarse[1];
    const low = this.coarse[2];
    const g = gate.cellOf(bias[0]);
    const h = high.cellOf(bias[1]);
    const l = isTied ? this.coarseTied : low.cellOf(bias[2]);
    const x = clamped(gate.shareOf(g, bias[0]));
    const y = clamped(high.shareOf(h, bias[1]));
    const z = isTied ? 0 : clamped(low.shareOf(l, bias[2]));
    const row = 9 * gate.volts.length;
    const plane = row * high.volts.length;
    let at = (side * low.volts.length + l) * plane + h * row + 9 * g;
    for (let k = 0; k < (isTied ? 1 : 2); k++, at += plane) {
      const weight = k === 0 ? 1 - z : z;
      const a = weight * (1 - x) * (1 - y);
      const b = weight * x * (1 - y);
      const c = weight * (1 - x) * y;
      const d = weight * x * y;
      for (let i = 0, near = at, far = at + row; i < 9; i++, near++, far++) {
        const value =
          a * capacitances[near] +
          b * capacitances[near + 9] +
          c * capacitances[far] +
          d * capacitances[far + 9];
        farads[i] = k === 0 ? value : farads[i] + value;
      }
    }
  }
}

// The order of the terminals in a wiring, and of the first three in `farads`.
const HIGH = 0;
const GATE = 1;
const LOW = 2;
const BULK = 3;

/** For each terminal: the current into it, and then its row of the matrix against the first three. The bulk's is never read. */
const rows = new Float64Array(16);

class Channel implements Element {
  /** @param wirings With the drain as the high end, and with the source. */
  constructor(
    private readonly device: TabledBehaviour,
    private readonly wirings: Int32Array[],
    private readonly unknowns: number,
    private readonly copies: number,
  ) {}

  addTo(stamp: Stamp): void {
    const { device, wirings, unknowns, copies } = this;
    const { volts, slopes, entries, sides, weight } = stamp;
    const { polarity } = device;
    const side = polarity * (volts[wirings[0][HIGH]] - volts[wirings[0][LOW]]) < 0 ? 1 : 0;
    const at = wirings[side];
    const isTied = at[LOW] === at[BULK];
    bias[0] = polarity * (volts[at[GATE]] - volts[at[LOW]]);
    bias[1] = polarity * (volts[at[HIGH]] - volts[at[LOW]]);
    bias[2] = polarity * (volts[at[LOW]] - volts[at[BULK]]);

    device.lookUpCapacitances(side, isTied);
    const high = slopes[at[HIGH]] - slopes[at[BULK]];
    const gate = slopes[at[GATE]] - slopes[at[BULK]];
    const low = slopes[at[LOW]] - slopes[at[BULK]];
    for (let i = 0; i < 3; i++) {
      rows[4 * i] = farads[3 * i] * high + farads[3 * i + 1] * gate + farads[3 * i + 2] * low;
      rows[4 * i + 1] = weight * farads[3 * i];
      rows[4 * i + 2] = weight * farads[3 * i + 1];
      rows[4 * i + 3] = weight * farads[3 * i + 2];
    }
    for (let into = HIGH; into <= (device.isLeaky ? GATE : HIGH); into++) {
      device.lookUpCurrent(side, into, isTied);
      this.addFlow(stamp, into);
    }
    if (device.feedsBulk && !isTied) {
      device.lookUpCurrent(side, 2, isTied);
      this.addFlow(stamp, BULK);
    }

    for (let i = 0; i < 3; i++) {
      // What goes into the others comes out of the bulk.
      for (let terminal = i, sign = copies; ; terminal = BULK, sign = -copies) {
        if (at[terminal] < unknowns) {
          const row = 4 + 4 * terminal;
          sides[at[terminal]] -= sign * rows[4 * i];
          entries[at[row + HIGH]] += sign * rows[4 * i + 1];
          entries[at[row + GATE]] += sign * rows[4 * i + 2];
          entries[at[row + LOW]] += sign * rows[4 * i + 3];
          entries[at[row + BULK]] -= sign * (rows[4 * i + 1] + rows[4 * i + 2] + rows[4 * i + 3]);
        }
        if (terminal === BULK) break;
      }
    }
  }

  /** Adds `flow` as a current into a terminal and out of the low end. */
  private addFlow({ step, conducts }: Stamp, into: number): void {
    const current = conducts * this.device.polarity * flow[0];
    const byHigh = step * flow[2];
    const byGate = step * flow[1];
    const byLow = step * (flow[3] - flow[1] - flow[2]);
    rows[4 * into] += current;
    rows[4 * into + 1] += byHigh;
    rows[4 * into + 2] += byGate;
    rows[4 * into + 3] += byLow;
    rows[4 * LOW] -= current;
    rows[4 * LOW + 1] -= byHigh;
    rows[4 * LOW + 2] -= byGate;
    rows[4 * LOW + 3] -= byLow;
  }
}
