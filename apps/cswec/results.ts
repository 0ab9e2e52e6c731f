import { codec, type Rank } from 'multipol';
import { type Circuit, GROUND, recordedBy } from './circuit.js';
import type { Process } from './process.js';
import type { Excursion } from './solver/reach-watch.js';
import { clip, type Wave, ZERO } from './waves.js';

export interface Simulation {
  /** Of the recorded nodes, in their order. Rank 0 alone has them. */
  readonly waves: Wave[];
  /** Where transistors left their tables. Unless this is empty, the waves are wrong. */
  readonly excursions: Excursion[];
  readonly counts: Record<
    'subcircuits' | 'integrationSteps' | 'events' | 'nullMessages' | 'recoveries',
    number
  >;
}

/** Collective. Brings the waveforms to rank 0, and adds up the counts. */
export async function gatherResults(
  rank: Rank,
  circuit: Circuit,
  processes: Process[],
  { sent, recoveries }: { sent: number; recoveries: number },
): Promise<Simulation> {
  const counts = {
    subcircuits: processes.length,
    integrationSteps: 0,
    events: sent,
    nullMessages: 0,
    recoveries,
  };
  const waves = new Map<number, Wave>([[GROUND, ZERO], ...circuit.driven]);
  const collect = rank.handler(codec.struct({ node: codec.u32, wave: codec.f64Array }), ({ node, wave }) =>
    waves.set(node, wave),
  );
  await rank.forEach(processes, ({ subcircuit, nullMessages }) => {
    for (const { node, points } of subcircuit.traces)
      collect.send(0, { node, wave: new Float64Array(points) });
    counts.integrationSteps += subcircuit.steps;
    counts.events -= nullMessages;
    counts.nullMessages += nullMessages;
  });
  await rank.sync();
  const totals = await rank.allReduce(counts, (sum, part) => {
    for (const key of Object.keys(sum) as (keyof typeof sum)[]) sum[key] += part[key];
    return sum;
  });
  const excursions = await rank.allReduce(
    processes.flatMap(({ subcircuit }) => subcircuit.watch.excursions()),
    (some, others) => some.concat(others),
  );
  const recorded = rank.id === 0 ? recordedBy(circuit) : [];
  return {
    waves: recorded.map((node) => clip(waves.get(node) as Wave, circuit.start, circuit.stop)),
    counts: totals,
    excursions,
  };
}
