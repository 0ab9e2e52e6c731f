// What is measured of a transistor, and at which voltages. Voltages and currents are those of an n-channel device: a
// p-channel one has all their signs turned. The "low" end of the channel is whichever the carriers come from.
import { type Limit, type Reach, usualReach } from './reach.js';

/** The voltages of a grid along one axis: whole multiples of a unit, so that finding a cell takes no search. */
export interface Ticks {
  readonly unit: number;
  readonly multiples: number[];
}

export const voltsOf = ({ unit, multiples }: Ticks): number[] => multiples.map((each) => each * unit);

/** The gate and the high end against the low end, and the low end against the bulk. The first varies fastest in a table. */
export type Grid = [gate: Ticks, high: Ticks, low: Ticks];

/** How many currents each point of a table has. */
export const CURRENTS = 3;

/** What decides the grids. */
export interface Range {
  /** The supply that they are made for. */
  readonly span: number;
  readonly reach: Reach;
}

export interface Tables extends Range {
  /** With the drain as the high end, and then the source: at each point, the currents into the high end, the gate and the bulk, without the junctions'. */
  readonly currents: Float32Array;
  /** Likewise the capacitances: rows for the charges on the high end, the gate and the low end, against the same three. */
  readonly capacitances: Float32Array;
  /** For the drain, and then the source: at each forward voltage, the current, and the capacitance that the others lack. */
  readonly junctions: Float32Array;
}

const UNITS_IN_SPAN = 96;
/** In volts: the most that the unit of the low end's axis may be, since a junction's voltages do not grow with the supply. */
const FORWARD_UNIT = 0.025;

const steps = (from: number, to: number, by: number): number[] =>
  Array.from({ length: Math.ceil((to - from) / by) }, (_, i) => from + i * by);

/** Whole numbers above `from` of which the last covers `to`, each larger than the one before by a share of it. */
function growing(from: number, to: number, share: number): number[] {
  const multiples: number[] = [];
  for (let last = from; last < to;) multiples.push((last += Math.ceil(last * share)));
  return multiples;
}

const negated = (multiples: number[]): number[] => multiples.map((each) => -each).reverse();

/** The multiples of a grid that lie within the supply, and how fine it is beyond. */
interface Layout {
  readonly gate: number[];
  readonly high: number[];
  readonly low: number[];
  /** In volts: those of the low end below the bulk, up to the usual reach. */
  readonly forward: number[];
  /** Those of the high end past the supply, while its axis has the usual reach. */
  readonly overshoot: number[];
  /** The share by which the voltage grows from tick to tick on an axis that has been extended. */
  readonly growth: number;
}

function gridOf({ span, reach }: Range, { gate, high, low, forward, overshoot, growth }: Layout): Grid {
  const unit = span / UNITS_IN_SPAN;
  const usual = usualReach(span);
  // A voltage only passes through the usual ticks beyond the supply. One that goes further may stay, so it gets finer ones.
  const beyond = (limit: Limit, ticks: number[], share: number): number[] =>
    reach[limit] > usual[limit] ? growing(UNITS_IN_SPAN, reach[limit] / unit, share) : ticks;
  const parts = Math.ceil(unit / FORWARD_UNIT);
  const near = forward.map((volts) => Math.ceil((volts * parts) / unit));
  const forwards = [...near, ...growing(near[near.length - 1], (reach.forward * parts) / unit, 3 * growth)];
  const reverse = [...low, 96, ...beyond('bodyReverse', [144], 3 * growth)];
  const [below, above] = [
    beyond('gateBelow', [120, 144], 2 * growth),
    beyond('gateAbove', [104, 120, 144], growth),
  ];
  return [
    { unit, multiples: [...negated(below), ...gate, 96, ...above] },
    { unit, multiples: [...high, 96, ...beyond('across', overshoot, growth)] },
    { unit: unit / parts, multiples: [...negated(forwards), ...reverse.map((each) => each * parts)] },
  ];
}

/** It is finest where the current bends most: around the threshold, and with little voltage across the channel. */
export const currentGrid = (range: Range): Grid =>
  gridOf(range, {
    gate: [...steps(-96, -8, 8), -8, -4, ...steps(0, 60, 2), ...steps(60, 96, 4)],
    high: [0, 1, 2, 4, 6, 8, 11, 14, 17, 20, 24, 28, 32, 36, 41, 46, 52, 60, 68, 80],
    low: [0, 4, 8, 16, 24, 34, 46, 60, 76],
    forward: [0.15, 0.3, 0.42, 0.54, 0.66, 0.78, 0.9],
    overshoot: [104, 112, 120],
    growth: 0.05,
  });

export const capacitanceGrid = (range: Range): Grid =>
  gridOf(range, {
    gate: [...steps(-96, -12, 14), -12, -6, ...steps(0, 48, 3), ...steps(48, 96, 8)],
    high: [0, 3, 8, 15, 24, 34, 46, 60, 76],
    low: [0, 12, 30, 60],
    forward: [0.3, 0.6, 0.9],
    overshoot: [120],
    growth: 0.15,
  });

/** Forward voltages. The unit is half the thermal voltage, over which the exponential is nearly a line. */
export function junctionTicks({ span, reach }: Range): Ticks {
  const unit = 0.0125;
  const usual = steps(1, 25, 1).map((i) => Math.ceil((usualReach(span).reverse / unit) * (i / 24) ** 2));
  // Further out a junction may break down, which is as steep as conduction.
  const reverse = [...new Set(usual), ...growing(usual[usual.length - 1], reach.reverse / unit, 0.01)];
  return {
    unit,
    multiples: [...negated(reverse), ...steps(0, 89, 1), ...growing(88, reach.forward / unit, 0.01)],
  };
}
