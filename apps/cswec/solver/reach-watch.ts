import type { Mosfet } from '../circuit.js';
import { type Limit, LIMITS } from '../tables/reach.js';

/** The furthest that a transistor went past one limit of its tables. */
export interface Excursion {
  readonly transistor: string;
  readonly limit: Limit;
  readonly volts: number;
  readonly time: number;
}

const NAMES = Object.keys(LIMITS) as Limit[];
const [GATE_ABOVE, GATE_BELOW, ACROSS, BODY_REVERSE, FORWARD, REVERSE] = (
  ['gateAbove', 'gateBelow', 'across', 'bodyReverse', 'forward', 'reverse'] as const
).map((limit) => NAMES.indexOf(limit));

/** Notes where a subcircuit's transistors leave their tables. It is shown the steps that are taken, since one that is only tried may be anywhere. */
export class ReachWatch {
  private readonly names: string[] = [];
  /** For each transistor: its four terminals, and its polarity. */
  private readonly wiring: Int32Array;
  /** For each transistor and limit: the limit, or the furthest voltage past it so far. */
  private readonly furthest: Float64Array;
  /** The time of each voltage in `furthest` that is past its limit, by its index there. */
  private readonly times = new Map<number, number>();

  /** @param nodes The circuit's node for each terminal. */
  constructor(mosfets: Mosfet[], nodes: number[]) {
    const terminals = new Map(nodes.map((node, terminal) => [node, terminal]));
    const [wiring, limits]: number[][] = [[], []];
    for (const { nodes: own, device, name = '' } of mosfets) {
      if (device.kind !== 'swept' || device.tables === undefined) continue;
      const { reach } = device.tables;
      this.names.push(name);
      wiring.push(...own.map((node) => terminals.get(node) as number), device.model.polarity);
      limits.push(...NAMES.map((limit) => reach[limit]));
    }
    this.wiring = Int32Array.from(wiring);
    this.furthest = Float64Array.from(limits);
  }

  check(state: { readonly volts: Float64Array; readonly time: number }): void {
    const { wiring, furthest } = this;
    const { volts } = state;
    for (let i = 0, at = 0; i < wiring.length; i += 5, at += NAMES.length) {
      const polarity = wiring[i + 4];
      const bulk = volts[wiring[i + 3]];
      const drain = polarity * (volts[wiring[i]] - bulk);
      const gate = polarity * (volts[wiring[i + 1]] - bulk);
      const source = polarity * (volts[wiring[i + 2]] - bulk);
      const low = drain < source ? drain : source;
      const high = drain < source ? source : drain;
      // Each limit has a line of its own, since this runs for every transistor in every step.
      if (gate - low > furthest[at + GATE_ABOVE]) this.note(at + GATE_ABOVE, gate - low, state.time);
      if (low - gate > furthest[at + GATE_BELOW]) this.note(at + GATE_BELOW, low - gate, state.time);
      if (high - low > furthest[at + ACROSS]) this.note(at + ACROSS, high - low, state.time);
      if (low > furthest[at + BODY_REVERSE]) this.note(at + BODY_REVERSE, low, state.time);
      if (-low > furthest[at + FORWARD]) this.note(at + FORWARD, -low, state.time);
      if (high > furthest[at + REVERSE]) this.note(at + REVERSE, high, state.time);
    }
  }

  excursions(): Excursion[] {
    return [...this.times].map(([at, time]) => ({
      transistor: this.names[Math.floor(at / NAMES.length)],
      limit: NAMES[at % NAMES.length],
      volts: this.furthest[at],
      time,
    }));
  }

  private note(at: number, volts: number, time: number): void {
    this.furthest[at] = volts;
    this.times.set(at, time);
  }
}
