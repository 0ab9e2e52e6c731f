import { GROUND, type Wave } from '../circuit.js';
import type { Part } from '../partition.js';
import { SparseSystem } from './sparse-system.js';
import { gateLoad, overlaps, Transistor } from './transistor.js';

/** As in SPICE, each junction leaks this much, so that no node floats. */
const JUNCTION_SIEMENS = 1e-12;
/** Every node has at least this, so that a node with no capacitor still has a state. */
const LEAST_FARADS = 1e-18;
/** Gives a node that only capacitors touch an operating point. */
const LEAST_SIEMENS = 1e-18;

/** The terminals between which a transistor's five capacitances lie. */
const PLATES = [
  [1, 0],
  [1, 2],
  [1, 3],
  [0, 3],
  [2, 3],
];

/** A conductance and a capacitance between two terminals, with their four places in the matrix. */
class Branch {
  siemens = 0;
  farads = 0;
  aa = 0;
  ab = 0;
  ba = 0;
  bb = 0;
  /** A transistor's capacitance that varies, if this is one. */
  varying: Float64Array | undefined = undefined;
  index = 0;

  constructor(
    readonly a: number,
    readonly b: number,
  ) {}
}

interface Channel {
  readonly transistor: Transistor;
  /** Its four terminals, then the places of the drain's row and of the source's against each. */
  readonly at: Int32Array;
}

/**
 * The nodal equations of one subcircuit. Its terminals are its own nodes, which are the unknowns, then the nodes that it
 * only reads, then the values of its current sources.
 */
export class Equations {
  readonly unknowns: number;
  /** The circuit's node for each terminal that is one. */
  readonly nodes: number[];
  readonly currents: { from: number; to: number; terminal: number; wave: Wave }[];
  /** The result of `solve`, for the unknowns. */
  readonly change: Float64Array;
  /** Whether a capacitance joins an unknown to a terminal that can jump. */
  readonly isCoupled: boolean;
  /** How many transistors and branches have been evaluated. */
  evaluations = 0;
  private readonly system: SparseSystem;
  private readonly branches: Branch[] = [];
  private readonly channels: Channel[];

  constructor(part: Part, isConstant: (node: number) => boolean) {
    const unknowns = (this.unknowns = part.nodes.length);
    const terminals = new Map(part.nodes.map((node, i) => [node, i]));
    const terminal = (node: number): number =>
      terminals.get(node) ?? terminals.set(node, terminals.size).size - 1;
    const merged = new Map<string, Branch>();
    const add = ([first, second]: number[], siemens: number, farads: number): void => {
      // A capacitance to any constant voltage is one to ground.
      const [a, b] = [first, second]
        .map((node) => terminal(siemens === 0 && isConstant(node) ? GROUND : node))
        .sort((x, y) => x - y);
      if (a === b || a >= unknowns || siemens + farads === 0) return;
      const branch = merged.get(`${a} ${b}`) ?? this.branches[this.branches.push(new Branch(a, b)) - 1];
      merged.set(`${a} ${b}`, branch);
      branch.siemens += siemens;
      branch.farads += farads;
    };

    for (const node of part.nodes) add([node, GROUND], LEAST_SIEMENS, LEAST_FARADS);
    for (const { nodes, value } of part.resistors) add(nodes, 1 / value, 0);
    for (const { nodes, value } of part.capacitors) add(nodes, 0, value);
    for (const load of part.loads) add([load.nodes[1], GROUND], 0, gateLoad(load));
    const pairs: [number, number][] = [];
    const devices = part.mosfets.map((mosfet) => {
      const transistor = new Transistor(mosfet);
      const at = mosfet.nodes.map(terminal);
      const constant = overlaps(mosfet);
      PLATES.forEach((plates, index) => {
        add(
          plates.map((plate) => mosfet.nodes[plate]),
          index < 3 ? 0 : JUNCTION_SIEMENS,
          constant[index] ?? 0,
        );
        const [a, b] = plates.map((plate) => at[plate]);
        if (transistor.farads === undefined || a === b || Math.min(a, b) >= unknowns) return;
        this.branches.push(Object.assign(new Branch(a, b), { varying: transistor.farads, index }));
      });
      for (const other of at) pairs.push([at[0], other], [at[2], other]);
      return { transistor, at };
    });
    const ends = part.currents.map(({ nodes }) => nodes.map(terminal));

    this.nodes = [...terminals.keys()];
    this.currents = part.currents.map(({ value }, i) => ({
      from: ends[i][0],
      to: ends[i][1],
      terminal: terminals.size + i,
      wave: value,
    }));
    this.change = new Float64Array(terminals.size + ends.length);
    const system = (this.system = new SparseSystem(
      unknowns,
      pairs.concat(this.branches.map(({ a, b }) => [a, b])),
    ));
    for (const branch of this.branches) {
      const { a, b } = branch;
      [branch.aa, branch.ab, branch.ba, branch.bb] = [
        system.place(a, a),
        system.place(a, b),
        system.place(b, a),
        system.place(b, b),
      ];
    }
    const places = (at: number[], row: number): number[] => at.map((column) => system.place(at[row], column));
    this.channels = devices.map(({ transistor, at }) => ({
      transistor,
      at: Int32Array.of(...at, ...places(at, 0), ...places(at, 2)),
    }));
    const moves = (end: number): boolean => end >= unknowns && !isConstant(this.nodes[end]);
    this.isCoupled = this.branches.some(
      ({ a, b, farads, varying }) => (farads > 0 || varying) && (moves(a) || moves(b)),
    );
  }

  /**
   * Solves (weight C + step G) change = -(C slopes + I) for the change of the unknowns' slopes over a step, where `volts`
   * is predicted for its end. Each transistor stands in as its equivalent conductance there, with that conductance's
   * dependence on the unknowns to first order, so there is one linear solve and no iteration. With no step, only the
   * capacitances count.
   * @param held Unknowns that must not change.
   */
  solve(volts: Float64Array, slopes: Float64Array, step: number, weight: number, held?: number[]): void {
    const { change, channels, branches, currents } = this;
    const { entries } = this.system;
    this.evaluations += channels.length + branches.length;
    const conducts = step > 0 ? 1 : 0;
    for (let i = 0; i < entries.length; i++) entries[i] = 0;
    for (let i = 0; i < change.length; i++) change[i] = 0;

    for (let i = 0; i < channels.length; i++) {
      const { transistor, at } = channels[i];
      transistor.evaluate(volts, at[0], at[1], at[2], at[3]);
      if (transistor.byDrain === 0 && transistor.byGate === 0) continue;
      const drain = step * transistor.byDrain;
      const gate = step * transistor.byGate;
      const bulk = step * transistor.byBulk;
      change[at[0]] -= conducts * transistor.current;
      change[at[2]] += conducts * transistor.current;
      entries[at[4]] += drain;
      entries[at[5]] += gate;
      entries[at[6]] -= drain + gate + bulk;
      entries[at[7]] += bulk;
      entries[at[8]] -= drain;
      entries[at[9]] -= gate;
      entries[at[10]] += drain + gate + bulk;
      entries[at[11]] -= bulk;
    }
    for (let i = 0; i < branches.length; i++) {
      const branch = branches[i];
      const { a, b, siemens, varying } = branch;
      const farads = varying === undefined ? branch.farads : varying[branch.index];
      const current = conducts * siemens * (volts[a] - volts[b]) + farads * (slopes[a] - slopes[b]);
      const entry = step * siemens + weight * farads;
      change[a] -= current;
      change[b] += current;
      entries[branch.aa] += entry;
      entries[branch.ab] -= entry;
      entries[branch.ba] -= entry;
      entries[branch.bb] += entry;
    }
    for (let i = 0; i < currents.length; i++) {
      const { from, to, terminal } = currents[i];
      change[from] -= conducts * volts[terminal];
      change[to] += conducts * volts[terminal];
    }
    if (held !== undefined) for (const unknown of held) entries[unknown + 1] = Infinity;
    this.system.solve(change);
  }
}
