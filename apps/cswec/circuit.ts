import type { Diode, Transistor } from './devices/devices.js';
import type { Wave } from './waves.js';

/** Node 0. */
export const GROUND = 0;

export interface Mosfet {
  readonly nodes: [drain: number, gate: number, source: number, bulk: number];
  /** Transistors of one model and size share it. */
  readonly device: Transistor;
  /** How many there are in parallel. */
  readonly m: number;
  /** What it starts from without an operating point: the drain, the gate and the bulk, each against the source. */
  readonly initial?: [number, number, number];
  /** Only a transistor with tables keeps its name, for the error if it leaves them. */
  readonly name?: string;
}

export interface TwoTerminal<Value = number> {
  readonly nodes: [number, number];
  readonly value: Value;
}

export interface Capacitor extends TwoTerminal {
  /** The voltage that it starts from without an operating point. */
  readonly initial?: number;
}

export interface Elements {
  readonly mosfets: Mosfet[];
  readonly resistors: TwoTerminal[];
  readonly capacitors: Capacitor[];
  /** From the anode to the cathode. */
  readonly diodes: TwoTerminal<Diode>[];
  /** From the first node, through the source, to the second. */
  readonly currents: TwoTerminal<Wave>[];
  /** The voltage sources that no chain of others joins to ground. The first node is the positive one. */
  readonly floating: TwoTerminal<Wave>[];
}

export const noElements = (): Elements => ({
  mosfets: [],
  resistors: [],
  capacitors: [],
  diodes: [],
  currents: [],
  floating: [],
});

/** A flat circuit and what to do with it, as both readers give it. */
export interface Circuit extends Elements {
  /** Of each node: different, and in lower case. */
  readonly names: string[];
  /** The nodes that sources hold against ground. */
  readonly driven: Map<number, Wave>;
  /** Voltages that are held while the operating point is found. */
  readonly initial: Map<number, number>;
  /** Voltages that are held at first, and then let go, to choose among operating points. */
  readonly guesses: Map<number, number>;
  /** Start from `initial` or `guesses`, and otherwise 0 V, without an operating point. */
  readonly skipsOperatingPoint: boolean;
  /** The printing step of `.tran`, when output starts, and when the simulation stops. */
  readonly step: number;
  readonly start: number;
  readonly stop: number;
  readonly printed: number[];
  /** The nodes that measurements read. */
  readonly measured: number[];
}

/** The nodes whose waveforms are kept. The printed ones come first. */
export const recordedBy = ({ printed, measured }: Circuit): number[] => [
  ...new Set([...printed, ...measured]),
];

/** Whether the simulation has to work a node's voltage out. */
export const isFree = ({ driven }: Circuit, node: number): boolean => node !== GROUND && !driven.has(node);
