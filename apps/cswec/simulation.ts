import { codec, Counter, EventGraph, type Rank } from 'multipol';
import { reportProgress } from '../../tools/command/progress.js';
import { type Circuit, recordedBy } from './circuit.js';
import { costs } from './costs.js';
import { partition, place } from './partition.js';
import { type Coordination, Process } from './process.js';
import { railsOf, spanning, swingOf } from './rails.js';
import { gatherResults, type Simulation } from './results.js';
import { Subcircuit, type VoltageEvent } from './solver/subcircuit.js';
import { SweepScheduler } from './sweep-scheduler.js';

const { u32, f64 } = codec;
const event = codec.struct<VoltageEvent>({ node: u32, time: f64, volts: f64, slope: f64 });

export interface Method {
  readonly capacity: number;
  /** As a share of the distance between a node's rails. */
  readonly tolerance: number;
  /** The most transistors that are solved as one system because their gates couple them. */
  readonly together: number;
}

export async function simulateCircuit(
  rank: Rank,
  circuit: Circuit,
  { capacity, tolerance, together }: Method,
): Promise<Simulation> {
  const parts = partition(circuit, together);
  const owners = place(parts, rank.size);
  const edges = parts.flatMap(({ reads }, to) => reads.map((from) => [from, to] as const));
  const graph = new EventGraph(rank, {
    event,
    nodes: parts.length,
    edges,
    capacity,
    owner: (part) => owners[part],
  });
  const scheduler = new SweepScheduler(graph.localNodes().length);
  const finished = new Counter(rank, { name: 'finished subcircuits' });

  // Withheld null messages can deadlock the simulation, so a rank that has nothing else to run sends them.
  const withholding: Process[] = [];
  let recoveries = 0;
  const recover = (): void => {
    recoveries++;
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

  const rails = railsOf(circuit);
  const leastSwing = swingOf(spanning(rails)) / 20;
  const setting = { circuit, recorded: new Set(recordedBy(circuit)), rails, tolerance, leastSwing };
  const processes = graph
    .localNodes()
    .map((node) => new Process(new Subcircuit(parts[node.id], setting), node, coordination));
  rank.account(costs, () => ({
    transistors: graph.localNodes().reduce((sum, { id }) => sum + parts[id].mosfets.length, 0),
    evaluations: processes.reduce((sum, { subcircuit }) => sum + subcircuit.equations.evaluations, 0),
  }));
  for (const { fiber } of processes) fiber.enable();
  await finished.wait(processes.length);

  return gatherResults(rank, circuit, processes, { sent: graph.localStatistics.sent, recoveries });
}
