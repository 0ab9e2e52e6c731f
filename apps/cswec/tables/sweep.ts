// A transistor is measured from outside, by the currents at its terminals, so that no level needs code of its own.
//
// A sweep is a transient analysis by backward Euler with a fixed step. Its sources hold one bias for each step, a "slot".
// The current in a slot is then the steady one, plus the charge that has moved since the last slot over the step's length.
// With slots of an hour that charge is nothing. With short ones it gives a capacitance: back one terminal off a little,
// return, and compare with a slot at rest.
import { spell, type Swept } from '../devices/devices.js';
import { ConvergenceError, type Run, type Vectors } from './ngspice.js';
import {
  capacitanceGrid,
  currentGrid,
  CURRENTS,
  type Grid,
  junctionTicks,
  type Range,
  voltsOf,
} from './tables.js';

/** In seconds. The short slot is long against a device's own resistance times its capacitance. */
const STEADY_SLOT = 3600;
const SHORT_SLOT = 3e-8;
/** In slots. By then ngspice's step has grown to a whole slot, and its points lie well inside them. */
const LEAD = 8.037;
/** How far a terminal backs off, in volts. */
const NUDGE = 0.01;

/** The forward bias, in volts, up to which a junction's current does not hide its capacitance. */
const QUIET_BIAS = 0.8;

/**
 * ngspice's tolerances, from the tightest. A series resistance gives a transistor inner nodes, and the current through it is
 * rounded to the last bit of their voltages times its conductance. Newton's method never meets a tolerance below that.
 */
const TOLERANCES = [
  'reltol=1e-7 abstol=1e-13 vntol=1e-9',
  'reltol=1e-7 abstol=1e-11 vntol=1e-9',
  'reltol=1e-6 abstol=1e-9 vntol=1e-8',
  'reltol=1e-5 abstol=1e-7 vntol=1e-7',
];

export interface Sweep {
  /** The same sweep with each of the tolerances, to be tried in this order. */
  readonly runs: Run[];
  read(vectors: Vectors): Float32Array;
}

/** One meter, slot by slot. A slot has one step, unless ngspice has had to cut that into several to converge. */
interface Readings {
  /** At the slot's last step. */
  readonly amperes: Float64Array;
  /** The charge that has passed in its steps, and their length. */
  readonly coulombs: Float64Array;
  readonly seconds: Float64Array;
}

/** A clock whose slots are numbered by several digits, of which the first varies fastest. */
class Slots {
  readonly count: number;

  constructor(
    private readonly seconds: number,
    private readonly bases: number[],
  ) {
    this.count = bases.reduce((a, b) => a * b);
  }

  /** An expression for ngspice, whose value is the one of `values` that a digit picks. */
  pick(digit: number, values: number[]): string {
    const stride = this.bases.slice(0, digit).reduce((a, b) => a * b, 1);
    const per = (slots: number): string => `floor((max(0,floor(time/${this.seconds}-${LEAD}))+0.5)/${slots})`;
    const index = `${per(stride)}-${values.length}*${per(stride * values.length)}`;
    return `pwl(${index},${values.map((value, i) => `${i},${value}`).join()})`;
  }

  /** Like `pick`, but every other pass runs backwards, since Newton's method may not survive a jump from one end to the other. */
  toAndFro(digit: number, values: number[]): string {
    return this.pick(digit, [...values, ...values.toReversed()]);
  }

  /** When a point of a table is visited, counted in points, if all digits but the first go to and fro. */
  visitOf(point: number): number {
    let visit = 0;
    for (let digit = this.bases.length - 1, stride = this.count / this.bases[0]; digit > 0; digit--) {
      const base = this.bases[digit];
      const index = Math.floor(point / (stride /= base)) % base;
      visit = visit * base + (visit % 2 === 0 ? index : base - 1 - index);
    }
    return visit;
  }

  /** The first digit has a slot to arrive, two for each nudge, and one at rest. This is the offset of one nudged terminal. */
  nudge(which: number, polarity: number): string {
    const offsets = Array.from({ length: this.bases[0] }, (_, i) =>
      i === 1 + 2 * which ? -polarity * NUDGE : 0,
    );
    return this.pick(0, offsets);
  }

  runs(device: Swept, cards: string[], meters: string[]): Run[] {
    return TOLERANCES.map((tolerances) => ({
      deck: this.deck(device, cards, meters, tolerances),
      step: this.seconds,
      steps: this.count + Math.ceil(LEAD),
    }));
  }

  private deck({ model, celsius }: Swept, cards: string[], meters: string[], tolerances: string): string {
    return [
      'A sweep of one transistor',
      `.model swept ${model.polarity > 0 ? 'nmos' : 'pmos'}`,
      ...model.parameters.map((setting) => `+ ${spell([setting])}`),
      `.options method=gear maxord=1 trtol=1e15 ${tolerances} itl4=500 gmin=1e-18`,
      `.temp ${celsius}`,
      ...cards,
      `.save ${[...new Set(meters)].map((meter) => `i(${meter})`).join(' ')}`,
      `.tran ${this.seconds} ${this.seconds * (this.count + Math.ceil(LEAD))} 0 ${this.seconds}`,
      '.end\n',
    ].join('\n');
  }

  /** What each meter shows in each slot, with the signs of an n-channel device. */
  readings({ values }: Vectors, meters: string[], polarity: number): Readings[] {
    const times = values.get('time') ?? new Float64Array();
    return meters.map((meter) => {
      const currents = values.get(meter) ?? new Float64Array();
      const amperes = new Float64Array(this.count).fill(NaN);
      const [coulombs, seconds] = [new Float64Array(this.count), new Float64Array(this.count)];
      for (let point = 1; point < currents.length; point++) {
        const slot = Math.floor(times[point] / this.seconds - LEAD);
        if (slot < 0 || slot >= this.count) continue;
        const step = times[point] - times[point - 1];
        amperes[slot] = polarity * currents[point];
        coulombs[slot] += amperes[slot] * step;
        seconds[slot] += step;
      }
      if (!amperes.every(Number.isFinite)) throw new ConvergenceError();
      return { amperes, coulombs, seconds };
    });
  }

  /** The capacitance that a nudge shows at a point. */
  farads({ amperes, coulombs, seconds }: Readings, point: number, which: number): number {
    const first = point * this.bases[0];
    const [back, rest] = [first + 2 + 2 * which, first + this.bases[0] - 1];
    return (coulombs[back] - amperes[rest] * seconds[back]) / NUDGE;
  }
}

/** A transistor whose drain, gate and source reach the named nodes through the meters `vd…`, `vg…` and `vs…`. */
const metered = (name: string, nodes: string[], size: string): string[] => [
  ...['d', 'g', 's'].map((terminal, i) => `v${terminal}${name} ${nodes[i]} ${terminal}${name} 0`),
  `m${name} d${name} g${name} s${name} 0 swept ${size}`,
];

/** The sources of a grid whose digits follow the first, and a transistor each way round. */
function channelCards({ model, size }: Swept, slots: Slots, grid: Grid, nudges = ['0', '0', '0']): string[] {
  const [gate, high, low] = grid.map((ticks, i) =>
    slots.toAndFro(
      i + 1,
      voltsOf(ticks).map((volts) => model.polarity * volts + 0),
    ),
  );
  return [
    `bhigh high 0 v=${low}+${high}+${nudges[0]}`,
    `bgate gate 0 v=${low}+${gate}+${nudges[1]}`,
    `blow low 0 v=${low}+${nudges[2]}`,
    ...metered('0', ['high', 'gate', 'low'], spell(size)),
    ...metered('1', ['low', 'gate', 'high'], spell(size)),
  ];
}

const lengthsOf = (grid: Grid): number[] => grid.map(({ multiples }) => multiples.length);

export function currentSweep(device: Swept, range: Range): Sweep {
  const grid = currentGrid(range);
  const slots = new Slots(STEADY_SLOT, [1, ...lengthsOf(grid)]);
  const meters = ['vd0', 'vg0', 'vs0', 'vd2', 'vs2', 'vs1', 'vg1', 'vd1', 'vs2', 'vd2'];
  // A third transistor, with no voltage across or over its channel, shows what of the current is the junction's.
  const cards = [
    ...channelCards(device, slots, grid),
    ...metered('2', ['high', 'high', 'high'], spell(device.size)),
  ];
  return {
    runs: slots.runs(device, cards, meters),
    read(vectors) {
      const readings = slots.readings(vectors, meters, device.model.polarity).map(({ amperes }) => amperes);
      const table = new Float32Array(2 * CURRENTS * slots.count);
      const [gates, highs] = lengthsOf(grid);
      for (let side = 0, at = 0; side < 2; side++) {
        const [high, gate, low, highJunction, lowJunction] = readings.slice(5 * side);
        for (let point = 0; point < slots.count; point++, at += CURRENTS) {
          const slot = slots.visitOf(point);
          // At the start of the point's plane nothing is across the channel, so the third transistor is at the low end's voltage.
          const intoLow = low[slot] - lowJunction[slots.visitOf(point - (point % (gates * highs)))];
          const intoHigh = high[slot] - highJunction[slot];
          table.set([intoHigh, gate[slot], -(intoHigh + gate[slot] + intoLow)], at);
        }
      }
      return table;
    },
  };
}

export function capacitanceSweep(device: Swept, range: Range): Sweep {
  const { polarity } = device.model;
  const grid = capacitanceGrid(range);
  const slots = new Slots(SHORT_SLOT, [8, ...lengthsOf(grid)]);
  const meters = ['vd0', 'vg0', 'vs0', 'vs1', 'vg1', 'vd1'];
  const nudges = [0, 1, 2].map((which) => slots.nudge(which, polarity));
  return {
    runs: slots.runs(device, channelCards(device, slots, grid, nudges), meters),
    read(vectors) {
      const readings = slots.readings(vectors, meters, polarity);
      const points = slots.count / 8;
      return Float32Array.from({ length: 2 * 9 * points }, (_, i) => {
        const [side, point] = [Math.floor(i / (9 * points)), Math.floor(i / 9) % points];
        return slots.farads(readings[3 * side + Math.floor((i % 9) / 3)], slots.visitOf(point), i % 3);
      });
    },
  };
}

/** The other sweeps leave the diffusions out, so that transistors which differ only in those share them. */
export function junctionSweep(device: Swept, range: Range): Sweep {
  const { model, size, diffusion } = device;
  const forward = voltsOf(junctionTicks(range));
  const slots = new Slots(SHORT_SLOT, [4, forward.length]);
  const meters = ['vd0', 'vd1', 'vs0', 'vs1'];
  const ends = slots.pick(
    1,
    forward.map((volts) => -model.polarity * volts + 0),
  );
  const cards = [
    `bends ends 0 v=${ends}+${slots.nudge(0, model.polarity)}`,
    ...metered('0', ['ends', 'ends', 'ends'], spell([...size, ...diffusion])),
    ...metered('1', ['ends', 'ends', 'ends'], spell(size)),
  ];
  const lastQuiet = forward.findLastIndex((volts) => volts <= QUIET_BIAS);
  return {
    runs: slots.runs(device, cards, meters),
    read(vectors) {
      const readings = slots.readings(vectors, meters, model.polarity);
      const table = [readings.slice(0, 2), readings.slice(2)].flatMap(([own, bare]) =>
        forward.flatMap((_, i) => {
          const quiet = Math.min(i, lastQuiet);
          const extra =
            diffusion.length === 0 ? 0 : slots.farads(own, quiet, 0) - slots.farads(bare, quiet, 0);
          return [-own.amperes[4 * i + 3], extra];
        }),
      );
      return Float32Array.from(table);
    },
  };
}
