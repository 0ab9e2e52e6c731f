import { type Circuit, GROUND, type Mosfet, noElements } from '../circuit.js';
import { LEVEL_ONE, type LevelOne, type LevelOneModel } from '../devices/devices.js';
import { ROOM } from '../devices/silicon.js';
import type { Gate, Logic } from './read-bench.js';

// A generic 1 µm process. All capacitance goes to ground.
const VDD = 5;
const NMOS: LevelOneModel = {
  ...LEVEL_ONE,
  polarity: 1,
  vto: 0.7,
  kp: 110e-6,
  gamma: 0.4,
  phi: 0.7,
  lambda: 0.04,
};
const PMOS: LevelOneModel = {
  ...LEVEL_ONE,
  polarity: -1,
  vto: -0.7,
  kp: 50e-6,
  gamma: 0.57,
  phi: 0.8,
  lambda: 0.05,
};
const LENGTH = 1e-6;
const NMOS_WIDTH = 2e-6;
const PMOS_WIDTH = 4e-6;
/** For each metre of width, at a gate and at a drain or source. */
const GATE_FARADS = 2e-9;
const DIFFUSION_FARADS = 1e-9;
const WIRE_FARADS = 5e-15;
const OUTPUT_FARADS = 20e-15;
const MAX_FAN_IN = 4;
/** More than the delay of any stage for each farad that it drives, since stacks are widened to match an inverter. */
const SECONDS_PER_FARAD = 3000;
const RAMP = 100e-12;

/** Builds gates out of NAND and NOR stages. An inverter is either with one input. */
class Layout {
  readonly names = ['0'];
  readonly mosfets: Mosfet[] = [];
  readonly farads: number[] = [0];
  readonly stages: { output: number; inputs: number[]; inner: number[] }[] = [];
  private readonly devices: LevelOne[] = [];
  private readonly taken: Set<string>;
  /** Never goes back, so that no name is tried twice. */
  private serial = 0;
  readonly supply: number;

  /** @param nets Names that inner nodes must leave free. */
  constructor(nets: string[]) {
    this.taken = new Set(nets);
    this.supply = this.inner('vdd');
  }

  net(name: string): number {
    this.farads.push(0);
    // Only ground is called 0.
    return name === '0' ? this.names.push(this.free('net_0')) - 1 : this.names.push(name) - 1;
  }

  gate(kind: Gate['kind'], inputs: number[], output: number): number {
    const spare = (): number => this.inner(this.names[output]);
    if (kind === 'not') return this.stage('nand', inputs, output);
    if (kind === 'xor' && inputs.length > 1) {
      const half = inputs.length >> 1;
      const [a, b] = [inputs.slice(0, half), inputs.slice(half)].map((part) =>
        part.length > 1 ? this.gate(kind, part, spare()) : part[0],
      );
      const both = this.stage('nand', [a, b], spare());
      return this.stage(
        'nand',
        [a, b].map((one) => this.stage('nand', [one, both], spare())),
        output,
      );
    }
    if (kind !== 'nand' && kind !== 'nor') {
      const inverse = ({ and: 'nand', or: 'nor', xnor: 'xor', xor: 'not', buff: 'not' } as const)[kind];
      return this.stage('nand', [this.gate(inverse, inputs, spare())], output);
    }
    if (inputs.length <= MAX_FAN_IN) return this.stage(kind, inputs, output);
    const groups = Array.from({ length: Math.ceil(inputs.length / MAX_FAN_IN) }, (_, i) =>
      inputs.slice(i * MAX_FAN_IN, (i + 1) * MAX_FAN_IN),
    );
    return this.gate(
      kind,
      groups.map((group) =>
        group.length > 1 ? this.gate(kind === 'nand' ? 'and' : 'or', group, spare()) : group[0],
      ),
      output,
    );
  }

  private stage(kind: 'nand' | 'nor', inputs: number[], output: number): number {
    const sides = [
      { model: NMOS, rail: GROUND, width: NMOS_WIDTH },
      { model: PMOS, rail: this.supply, width: PMOS_WIDTH },
    ];
    const [series, parallel] = kind === 'nand' ? sides : sides.reverse();
    const inner = inputs.slice(1).map(() => this.inner(this.names[output]));
    const chain = [output, ...inner, series.rail];
    inputs.forEach((input, i) => {
      this.transistor(
        [chain[i], input, chain[i + 1], series.rail],
        series.model,
        series.width * inputs.length,
      );
      this.transistor([output, input, parallel.rail, parallel.rail], parallel.model, parallel.width);
    });
    this.farads[output] += WIRE_FARADS;
    this.stages.push({ output, inputs, inner });
    return output;
  }

  private transistor(nodes: Mosfet['nodes'], model: LevelOneModel, w: number): void {
    let device = this.devices.find((each) => each.model === model && each.w === w);
    if (device === undefined)
      this.devices.push(
        (device = { kind: 'level 1', model, celsius: ROOM, w, l: LENGTH, ad: 0, as: 0, pd: 0, ps: 0 }),
      );
    this.mosfets.push({ nodes, device, m: 1 });
    [DIFFUSION_FARADS, GATE_FARADS, DIFFUSION_FARADS].forEach(
      (farads, terminal) => (this.farads[nodes[terminal]] += farads * w),
    );
  }

  private inner(stem: string): number {
    return this.net(this.free(stem));
  }

  private free(stem: string): string {
    let name = stem;
    this.serial = Math.max(this.serial, this.names.length);
    while (this.taken.has(name)) name = `${stem}_${this.serial++}`;
    this.taken.add(name);
    return name;
  }
}

/** A bound on the time that the longest path takes, from the load of each stage. */
function settlingTime({ stages, farads }: Layout): number {
  const settled = farads.map(() => RAMP);
  for (const { output, inputs, inner } of stages) {
    const load = inner.reduce((total, node) => total + farads[node], farads[output]);
    settled[output] = Math.max(...inputs.map((input) => settled[input])) + SECONDS_PER_FARAD * load;
  }
  return Number((settled.reduce((a, b) => Math.max(a, b)) + 5 * RAMP).toPrecision(2));
}

/**
 * Expands logic into static CMOS, with a vector on its inputs for each period. The first is there from the start.
 * @param period The default lets the circuit settle.
 */
export function toCmos(
  logic: Logic,
  vectors: string[],
  period?: number,
): { circuit: Circuit; period: number; outputs: number[] } {
  const nets = [...logic.inputs, ...logic.gates.map(({ output }) => output)];
  const layout = new Layout(nets);
  const nodes = new Map(nets.map((name) => [name, layout.net(name)]));
  const nodeOf = (name: string): number => nodes.get(name) ?? GROUND;
  for (const { kind, inputs, output } of logic.gates) layout.gate(kind, inputs.map(nodeOf), nodeOf(output));
  const outputs = logic.outputs.map(nodeOf);
  for (const output of new Set(outputs)) layout.farads[output] += OUTPUT_FARADS;

  const length = period ?? settlingTime(layout);
  const ramp = Math.min(RAMP, length / 2);
  const driven = new Map([[layout.supply, Float64Array.of(0, VDD)]]);
  logic.inputs.forEach((name, bit) => {
    const volts = (vector: number): number => (vectors[vector][bit] === '1' ? VDD : 0);
    const points = [0, volts(0)];
    for (let i = 1; i < vectors.length; i++)
      if (volts(i) !== volts(i - 1)) points.push(i * length, volts(i - 1), i * length + ramp, volts(i));
    driven.set(nodeOf(name), new Float64Array(points));
  });
  const capacitors = layout.farads.flatMap((farads, node) =>
    node === GROUND || driven.has(node)
      ? []
      : { nodes: [node, GROUND] as [number, number], value: Number(farads.toPrecision(6)) },
  );
  const circuit: Circuit = {
    names: layout.names,
    ...noElements(),
    mosfets: layout.mosfets,
    capacitors,
    driven,
    initial: new Map(),
    guesses: new Map(),
    skipsOperatingPoint: false,
    step: ramp,
    start: 0,
    stop: vectors.length * length,
    printed: [...new Set(outputs)],
    measured: [],
  };
  return { circuit, period: length, outputs };
}
