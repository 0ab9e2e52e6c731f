/** Node 0. */
export const GROUND = 0;

/** A piecewise-linear function: time, value, time, value. It is constant before its first point and after its last. */
export type Wave = Float64Array;

/** The parameters of SPICE's level-1 MOSFET that a simulation uses, in SI units. */
export const MODEL_PARAMETERS = [
  'vto',
  'kp',
  'gamma',
  'phi',
  'lambda',
  'ld',
  'tox',
  'cgso',
  'cgdo',
  'cgbo',
  'cbd',
  'cbs',
  'cj',
  'cjsw',
  'mj',
  'mjsw',
  'pb',
  'fc',
] as const;

/** A `tox` of 0 means that the gate has no capacitance of its own. */
export type Model = Record<(typeof MODEL_PARAMETERS)[number], number> & { readonly polarity: 1 | -1 };

export const DEFAULT_MODEL: Model = {
  polarity: 1,
  vto: 0,
  kp: 2e-5,
  gamma: 0,
  phi: 0.6,
  lambda: 0,
  ld: 0,
  tox: 0,
  cgso: 0,
  cgdo: 0,
  cgbo: 0,
  cbd: 0,
  cbs: 0,
  cj: 0,
  cjsw: 0,
  mj: 0.5,
  mjsw: 0.5,
  pb: 0.8,
  fc: 0.5,
};

/** The capacitance of the gate oxide for each square metre. */
export const oxideCapacitance = (tox: number): number => (tox > 0 ? (3.9 * 8.854214871e-12) / tox : 0);

export const GEOMETRY = ['w', 'l', 'ad', 'as', 'pd', 'ps', 'm'] as const;

export interface Mosfet extends Record<(typeof GEOMETRY)[number], number> {
  readonly nodes: [drain: number, gate: number, source: number, bulk: number];
  readonly model: Model;
}

export interface TwoTerminal<Value = number> {
  readonly nodes: [number, number];
  readonly value: Value;
}

/** A flat circuit and what to do with it, as both readers give it. */
export interface Circuit {
  /** Of each node: different, and in lower case. */
  readonly names: string[];
  readonly mosfets: Mosfet[];
  readonly resistors: TwoTerminal[];
  readonly capacitors: TwoTerminal[];
  /** From the first node, through the source, to the second. */
  readonly currents: TwoTerminal<Wave>[];
  /** The nodes that a source holds against ground. */
  readonly driven: Map<number, Wave>;
  /** Voltages that are held while the operating point is found. */
  readonly initial: Map<number, number>;
  /** Start from `initial`, and otherwise 0 V, without an operating point. */
  readonly skipsOperatingPoint: boolean;
  /** The printing step of `.tran`, when output starts, and when the simulation stops. */
  readonly step: number;
  readonly start: number;
  readonly stop: number;
  readonly printed: number[];
}

export function valueAt(wave: Wave, time: number): number {
  let [low, high] = [0, wave.length / 2];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (wave[2 * middle] <= time) low = middle + 1;
    else high = middle;
  }
  if (low === 0 || 2 * low === wave.length) return wave[low === 0 ? 1 : wave.length - 1];
  const at = 2 * low;
  return wave[at - 1] + ((wave[at + 1] - wave[at - 1]) * (time - wave[at - 2])) / (wave[at] - wave[at - 2]);
}

/** The part of a wave between two times, with a point at each. */
export function clip(wave: Wave, start: number, stop: number): Wave {
  const points = [start, valueAt(wave, start)];
  for (let i = 0; i < wave.length; i += 2)
    if (wave[i] > start && wave[i] < stop) points.push(wave[i], wave[i + 1]);
  points.push(stop, valueAt(wave, stop));
  return Float64Array.from(points);
}

/** The times at which a wave passes a level. */
export function crossings(wave: Wave, level: number): number[] {
  const times: number[] = [];
  for (let i = 2; i < wave.length; i += 2) {
    const [before, after] = [wave[i - 1] - level, wave[i + 1] - level];
    if (before < 0 !== after < 0)
      times.push(wave[i - 2] + ((wave[i] - wave[i - 2]) * before) / (before - after));
  }
  return times;
}

/** The lowest and highest voltage that the circuit is given, with ground among them. */
export function railsOf({ driven, initial }: Circuit): { low: number; high: number } {
  let [low, high] = [0, 0];
  const include = (value: number): unknown => ([low, high] = [Math.min(low, value), Math.max(high, value)]);
  for (const wave of driven.values()) for (let i = 1; i < wave.length; i += 2) include(wave[i]);
  initial.forEach(include);
  return { low, high: high > low ? high : 1 };
}
