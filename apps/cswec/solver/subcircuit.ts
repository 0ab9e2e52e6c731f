import { InputError } from '../../../io/text/input-error.js';
import { type Circuit, GROUND } from '../circuit.js';
import type { Part } from '../partition.js';
import { type Rails, swingOf } from '../rails.js';
import type { Wave } from '../waves.js';
import { Equations } from './equations.js';
import { Integrator } from './integrator.js';
import { ReachWatch } from './reach-watch.js';
import { Stability } from './stability.js';
import { Trace } from './trace.js';

/**
 * A line is a chord of the curve ahead, and not its tangent. It then errs to both sides, so that delays have no bias, and it lasts
 * nearly twice as long. This is how far ahead it is parallel to the curve, as a share of the time for which the tangent would last.
 */
const TILT = 0.6;

/** What all subcircuits of a simulation share. */
export interface Setting {
  readonly circuit: Circuit;
  readonly recorded: Set<number>;
  /** Of each node. */
  readonly rails: Rails[];
  /** As a share of a swing. */
  readonly tolerance: number;
  /** In volts. A node that swings less is not followed any more closely for it. */
  readonly leastSwing: number;
}

/** From `time` on, a node follows this line. An event for `GROUND` is a null message: it only says that time has come. */
export interface VoltageEvent {
  readonly node: number;
  readonly time: number;
  readonly volts: number;
  readonly slope: number;
}

/** A terminal that a source drives, and the index in its wave of the next corner. */
interface Source {
  readonly terminal: number;
  readonly wave: Wave;
  next: number;
}

/** An unknown that other subcircuits read, and what they were last told. */
interface Output {
  readonly unknown: number;
  told: VoltageEvent;
}

/** One subcircuit as a function from the events that it is given to those that it sends. It knows nothing of ranks. */
export class Subcircuit {
  /** The events to send, in order. */
  readonly outbox: VoltageEvent[] = [];
  readonly traces: Trace[];
  /** Where the planned step ends, or NaN if there is no plan. */
  plannedEnd = NaN;
  steps = 0;
  readonly watch: ReachWatch;
  readonly equations: Equations;
  private readonly circuit: Circuit;
  /** In volts. */
  private readonly tolerance: number;
  private readonly integrator: Integrator;
  private readonly sources: Source[];
  private readonly outputs: Output[];
  private readonly inputs: Map<number, number>;
  /** How far each input has jumped at this time. They take effect together, whatever the order in which they came. */
  private readonly jumps: Float64Array;
  /**
   * The most by which a source's slope has changed at this time, in volts a second. A step sees capacitances only as they are
   * at its predicted end, and that prediction knows nothing of the change. So the step is kept short, or it could pass the
   * point where a channel turns off and miss the charge that the gate moves until then.
   */
  private kink = 0;
  private hasJumped = false;
  private started = false;

  constructor(part: Part, { circuit, recorded, rails, tolerance, leastSwing }: Setting) {
    const { driven } = (this.circuit = circuit);
    const swing = part.nodes.reduce((least, node) => Math.min(least, swingOf(rails[node])), Infinity);
    this.tolerance = tolerance * Math.max(swing, leastSwing);
    const equations = (this.equations = new Equations(part, circuit));
    const isLooped = new Set(part.looped);
    const looped = part.nodes.flatMap((node, unknown) =>
      isLooped.has(node) ? { unknown, rails: rails[node] } : [],
    );
    const stability = looped.length > 0 ? new Stability(equations, looped, this.tolerance) : undefined;
    this.integrator = new Integrator(equations, this.tolerance, circuit.stop, stability);
    this.watch = new ReachWatch(part.mosfets, equations.nodes);
    this.jumps = new Float64Array(equations.change.length);
    const waves = equations.nodes.flatMap((node, terminal) =>
      driven.has(node) ? { terminal, wave: driven.get(node) as Wave } : [],
    );
    this.sources = [...waves, ...equations.currents].map(({ terminal, wave }) => ({
      terminal,
      wave,
      next: 0,
    }));
    this.inputs = new Map(
      equations.nodes
        .map((node, terminal) => [node, terminal] as const)
        .filter(([node, terminal]) => terminal >= equations.unknowns && node !== GROUND),
    );
    const gates = new Set(part.loads.map(({ nodes }) => nodes[1]));
    this.outputs = part.nodes.flatMap((node, unknown) =>
      gates.has(node) ? { unknown, told: { node, time: 0, volts: 0, slope: 0 } } : [],
    );
    this.traces = part.nodes.flatMap((node, unknown) => (recorded.has(node) ? new Trace(node, unknown) : []));
  }

  get time(): number {
    return this.integrator.time;
  }

  reads(node: number): boolean {
    return node !== GROUND && this.inputs.has(node);
  }

  /** Takes an event whose time has come. */
  accept({ node, volts, slope }: VoltageEvent): void {
    this.setInput(this.inputs.get(node) as number, volts, slope);
  }

  /** Plans the next step. All events up to and including this time must have been accepted. */
  plan(): void {
    const { integrator, jumps } = this;
    const { time } = integrator;
    const corner = this.followSources();
    if (!this.started) this.start();
    else if (this.hasJumped) integrator.follow(jumps);
    if (this.hasJumped) jumps.fill(0);
    this.hasJumped = false;
    if (!integrator.plan(Math.min(corner - time, this.tolerance / this.kink)))
      this.fail(`have no finite solution at ${time} s`);

    let elapsed = integrator.step;
    for (const output of this.outputs) elapsed = this.untilDue(output, elapsed);
    this.plannedEnd =
      elapsed >= corner - time ? corner : Math.min(corner, time + Math.max(elapsed, 1e-15 * time));
  }

  /** Takes the planned step, or the part of it before an event. */
  advance(time: number): void {
    const { integrator, tolerance } = this;
    const elapsed = time - integrator.time;
    for (const output of this.outputs) {
      if (this.deviation(output, elapsed) <= tolerance) continue;
      const slope = integrator.slopeAfter(output.unknown, elapsed);
      const bend = integrator.curvatureOf(output.unknown);
      const tilt = TILT * Math.sign(bend) * Math.sqrt(2 * tolerance * Math.abs(bend));
      // A node that is coming to rest is sent as at rest, or its line would need correcting for ever.
      const isResting = Math.abs(slope) * integrator.step < tolerance / 4;
      this.tell(output, time, integrator.voltsAfter(output.unknown, elapsed), isResting ? 0 : slope + tilt);
    }
    integrator.advance(time);
    for (const trace of this.traces) trace.add(time, integrator.volts[trace.unknown]);
    this.watch.check(integrator);
    this.plannedEnd = NaN;
    this.steps++;
  }

  private start(): void {
    const { equations, integrator, circuit } = this;
    const { volts } = integrator;
    const { initial, guesses } = circuit;
    const given = equations.nodes.map((node) =>
      node === GROUND ? 0 : (initial.get(node) ?? guesses.get(node) ?? 0),
    );
    if (circuit.skipsOperatingPoint) integrator.startFrom(given);
    else {
      const own = equations.nodes.slice(0, equations.unknowns);
      volts.set(given.slice(0, own.length));
      const [held, guessed] = [initial, guesses].map((nodes) =>
        [...own.keys()].filter((unknown) => nodes.has(own[unknown])),
      );
      if (guessed.length > 0) integrator.settle([...held, ...guessed]);
      if (!integrator.settle(held)) this.fail('have no operating point: give them one with .ic');
    }
    for (const output of this.outputs) this.tell(output, 0, volts[output.unknown], 0);
    for (const trace of this.traces) trace.add(0, volts[trace.unknown]);
    this.watch.check(integrator);
    this.started = true;
  }

  /** Passes the sources' corners up to now, and gives the time of the next. */
  private followSources(): number {
    const { equations, integrator } = this;
    const { time } = integrator;
    let corner = this.circuit.stop;
    this.kink = 0;
    for (const source of this.sources) {
      const { wave } = source;
      let { next } = source;
      while (next < wave.length && wave[next] <= time) next += 2;
      if (next > source.next || !this.started) {
        const last = Math.max(0, next - 2);
        const slope =
          next > 0 && next < wave.length ? (wave[next + 1] - wave[last + 1]) / (wave[next] - wave[last]) : 0;
        if (equations.isCoupled && source.terminal < equations.nodes.length)
          this.kink = Math.max(this.kink, Math.abs(slope - integrator.slopes[source.terminal]));
        this.setInput(source.terminal, wave[last + 1] + slope * (time - wave[last]), slope);
        source.next = next;
      }
      if (next < wave.length) corner = Math.min(corner, wave[next]);
    }
    return corner;
  }

  private setInput(terminal: number, volts: number, slope: number): void {
    const { integrator } = this;
    if (this.equations.isCoupled) {
      this.jumps[terminal] += volts - integrator.volts[terminal];
      this.hasJumped = true;
    }
    integrator.volts[terminal] = volts;
    integrator.slopes[terminal] = slope;
  }

  private deviation({ unknown, told }: Output, elapsed: number): number {
    const { integrator } = this;
    return Math.abs(
      integrator.voltsAfter(unknown, elapsed) -
        told.volts -
        told.slope * (integrator.time - told.time + elapsed),
    );
  }

  /** Shortens a step in which an output would stray well past the tolerance, so that it ends just past it. */
  private untilDue(output: Output, elapsed: number): number {
    const { tolerance } = this;
    for (let early = 0, tries = 0; tries < 60 && this.deviation(output, elapsed) > 1.5 * tolerance; tries++) {
      const middle = (early + elapsed) / 2;
      if (this.deviation(output, middle) > tolerance) elapsed = middle;
      else early = middle;
    }
    return elapsed;
  }

  private tell(output: Output, time: number, volts: number, slope: number): void {
    this.outbox.push((output.told = { node: output.told.node, time, volts, slope }));
  }

  private fail(what: string): never {
    throw new InputError(
      `the nodes around ${JSON.stringify(this.circuit.names[this.equations.nodes[0]])} ${what}`,
    );
  }
}
