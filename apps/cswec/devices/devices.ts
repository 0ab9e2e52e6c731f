// What the readers say of a transistor or a diode. All values are in SI units, but temperatures are in °C.
import type { Tables } from '../tables/tables.js';

/** The parameters of SPICE's level-1 MOSFET that a simulation uses, and their defaults. A `tox` of 0 is a gate without capacitance. */
export const LEVEL_ONE = {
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
  is: 1e-14,
  js: 0,
  tnom: 27,
};

export type LevelOneModel = typeof LEVEL_ONE & { readonly polarity: 1 | -1 };

/** The areas and perimeters of the drain and the source. */
export const DIFFUSION = ['ad', 'as', 'pd', 'ps'] as const;

export interface LevelOne extends Readonly<Record<'w' | 'l' | (typeof DIFFUSION)[number], number>> {
  readonly kind: 'level 1';
  readonly model: LevelOneModel;
  readonly celsius: number;
}

/** Settings that have been parsed: a name is letters, digits and underscores, and a text is a version such as 4.5.0. */
export type Settings = readonly (readonly [name: string, value: number | string])[];

export const spell = (settings: Settings): string =>
  settings.map(([name, value]) => `${name}=${value}`).join(' ');

/**
 * The levels whose series resistances become resistors of the circuit, and are left out of the tables. With inner nodes these
 * models do not converge at every voltage, and a table cannot hold the delay of a resistance.
 */
export const LEVELS_WITH_RESISTORS = [1, 2, 3, 4, 5, 6, 9];

/** A model of any other level. Only ngspice knows what its parameters mean. */
export interface SweptModel {
  readonly polarity: 1 | -1;
  readonly parameters: Settings;
}

export interface Swept {
  readonly kind: 'swept';
  readonly model: SweptModel;
  readonly celsius: number;
  /** The settings of its card, apart from those of `DIFFUSION`, and then those. */
  readonly size: Settings;
  readonly diffusion: Settings;
  /** Absent until `tabulate` has run. */
  tables?: Tables;
}

export type Transistor = LevelOne | Swept;

/** The parameters of SPICE's diode that a simulation uses, and their defaults. A `bv` of 0 never breaks down. */
export const DIODE = {
  is: 1e-14,
  n: 1,
  cjo: 0,
  vj: 1,
  m: 0.5,
  fc: 0.5,
  tt: 0,
  bv: 0,
  ibv: 1e-3,
  eg: 1.11,
  xti: 3,
  tnom: 27,
};

export interface Diode {
  readonly model: typeof DIODE;
  readonly area: number;
  readonly celsius: number;
}
