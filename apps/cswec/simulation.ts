import { codec, Counter, EventGraph, type Rank } from 'multipol';
import { reportProgress } from '../command/progress.js';
import { type Circuit, clip, GROUND, railsOf, type Wave } from './circuit.js';
import { costs } from './costs.js';
import { partition, place } from './partition.js';
import { type Coordination, Process } from './process.js';
import { Subcircuit, type VoltageEvent } from './solver/subcircuit.js';
import { SweepScheduler } from './sweep-scheduler.js';

const { u32, f64, f64Array } = codec;
const event = codec.struct<VoltageEvent>({ node: u32, time: f64, volts: f64, slope: f64 });

export interface Method {
  readonly capacity: number;
  /** As a share of the distance between the rails. */
  readonly tolerance: number;
}

export interface Simulation {
  /** Of the printed nodes, in their order. Rank 0 alone has them. */
  readonly waves: Wave[];
  readonly counts: Record<'subcircuits' | 'steps' | 'events' | 'nullMessages' | 'recoveries', number>;
}

export async function simulateCircuit(
  rank: Rank,
  circuit: Circuit,
  { capacity, tolerance }: Method,
): Promise<Simulation> {
  const parts = partition(circuit);
  const owners = place(parts, rank.size);
  const edges = parts.flatMap(({ reads }, to) => reads.map((from) => [from, to] as const));
  const graph = new EventGraph(rank, {
    event,
    nodes: parts.length,
    edges,
    capacity,
    owner: (part) => owners[part],
  });
  const scheduler = new SweepScheduler(graph.localNodes.length);
  const finished = new Counter(rank, { name: 'finished subcircuits' });
  const counts = {
    subcircuits: graph.localNodes.length,
    steps: 0,
    events: 0,
    nullMessages: 0,
    recoveries: 0,
  };

  // Withheld null messages can deadlock the simulation, so a rank that has nothing else to run sends them.
  const withholding: Process[] = [];
  const recover = (): void => {
    counts.recoveries++;
    for (const process of withholding.splice(0)) process.release();
  };
  const recovery = rank.fiber(recover, {
    scheduler,
    priority: scheduler.recoveryPlace,
    category: 'recovery',
  });
  let places = 0;
  const coordination: Coordination = {
    stop: circuit.stop,
    quantum: circuit.step,
    fiber: (body) => rank.fiber(body, { scheduler, priority: places++, category: 'simulate' }),
    withhold: (process) => (withholding.push(process), recovery.enable()),
    reached: (time) => reportProgress(rank, time / circuit.stop, () => 'simulating'),
    finished: () => finished.add(),
  };

  const { low, high } = railsOf(circuit);
  const printed = new Set(circuit.printed);
  const processes = graph.localNodes.map(
    (node) =>
      new Process(
        new Subcircuit(parts[node.id], circuit, printed, tolerance * (high - low)),
        node,
        coordination,
      ),
  );
  rank.account(costs, () => ({
    transistors: graph.localNodes.reduce((sum, { id }) => sum + parts[id].mosfets.length, 0),
    evaluations: processes.reduce((sum, { subcircuit }) => sum + subcircuit.equations.evaluations, 0),
  }));
  for (const { fiber } of processes) fiber.enable();
  await finished.wait(processes.length);

  const waves = new Map<number, Wave>([[GROUND, Float64Array.of(0, 0)], ...circuit.driven]);
  const collect = rank.handler(codec.struct({ node: u32, wave: f64Array }), ({ node, wave }) =>
    waves.set(node, wave),
  );
  await rank.forEach(processes, ({ subcircuit, nullMessages }) => {
    for (const { node, points } of subcircuit.traces)
      collect.send(0, { node, wave: Float64Array.from(points) });
    counts.steps += subcircuit.steps;
    counts.nullMessages += nullMessages;
  });
  await rank.sync();
  counts.events = graph.localStatistics.sent - counts.nullMessages;
  const totals = await rank.allReduce(counts, (sum, part) => {
    for (const key of Object.keys(sum) as (keyof typeof sum)[]) sum[key] += part[key];
    return sum;
  });
  return {
    waves:
      rank.id > 0
        ? []
        : circuit.printed.map((node) => clip(waves.get(node) as Wave, circuit.start, circuit.stop)),
    counts: totals,
  };
}
