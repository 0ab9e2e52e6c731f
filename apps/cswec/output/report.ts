import { indexAfter } from '../../../tools/command/bisection.js';
import { recordedBy } from '../circuit.js';
import type { Job } from '../job.js';
import { middleOf, type Rails, railsOf, spanning } from '../rails.js';
import type { Simulation } from '../results.js';
import { crossings, valueAt, type Wave } from '../waves.js';

/** An output has settled if it is within this share of the swing from a rail. */
const SETTLED = 0.1;

export interface Signal {
  readonly name: string;
  readonly wave: Wave;
  readonly rails: Rails;
  /** How often it passes the middle of those. */
  readonly transitions: number;
  /** To each of those, from the same crossing of the source that last began to move. Absent if there is none. */
  readonly delay?: { readonly least: number; readonly most: number };
}

export interface Report extends Pick<Simulation, 'counts'> {
  readonly transistors: number;
  readonly start: number;
  readonly stop: number;
  readonly signals: Signal[];
  /** What the deck asked to be measured, with null for what did not happen. */
  readonly measures: [name: string, value: number | null][];
  /** For logic: each vector, and the outputs at the end of its period, with an x for one that has not settled. */
  readonly logic?: { readonly period: number; readonly vectors: string[]; readonly outputs: string[] };
}

/** When a source's ramp begins, and when it crosses a level. A gate can switch between the two. */
interface Ramp {
  readonly begins: number;
  readonly crosses: number;
}

function rampsOf(wave: Wave, level: number): Ramp[] {
  let corner = 0;
  return crossings(wave, level).map((crosses) => {
    while (wave[corner + 2] < crosses) corner += 2;
    // A ramp may be made of several lines, as a sine's is.
    const direction = Math.sign(wave[corner + 3] - wave[corner + 1]);
    let first = corner;
    while (first > 0 && Math.sign(wave[first + 1] - wave[first - 1]) === direction) first -= 2;
    return { begins: wave[first], crosses };
  });
}

/** @param ramps In the order in which they begin. */
const lastBegun = (ramps: Ramp[], time: number): Ramp | undefined =>
  ramps[indexAfter(ramps.length, (i) => ramps[i].begins, time) - 1];

export function report({ circuit, logic, measures }: Job, { waves, counts }: Simulation): Report {
  const rails = railsOf(circuit);
  const causes = [...circuit.driven]
    .flatMap(([node, wave]) => rampsOf(wave, middleOf(rails[node])))
    .sort((a, b) => a.begins - b.begins);
  const signals = circuit.printed.map((node, i): Signal => {
    const times = crossings(waves[i], middleOf(rails[node]));
    let [least, most] = [Infinity, -Infinity];
    for (const time of circuit.driven.has(node) ? [] : times) {
      const cause = lastBegun(causes, time);
      if (cause === undefined) continue;
      least = Math.min(least, time - cause.crosses);
      most = Math.max(most, time - cause.crosses);
    }
    return {
      name: circuit.names[node],
      wave: waves[i],
      rails: rails[node],
      transitions: times.length,
      ...(most >= least && { delay: { least, most } }),
    };
  });
  const recorded = new Map(recordedBy(circuit).map((node, i) => [node, waves[i]]));
  const summary = {
    transistors: circuit.mosfets.length,
    start: circuit.start,
    stop: circuit.stop,
    counts,
    signals,
    measures: measures.map((measure): Report['measures'][number] => [measure.name, measure.take(recorded)]),
  };
  if (logic === undefined) return summary;

  const { period, vectors } = logic;
  const { high } = spanning(rails);
  const outputWaves = logic.outputs.map((node) => recorded.get(node) as Wave);
  const bit = (share: number): string => (share < SETTLED ? '0' : share > 1 - SETTLED ? '1' : 'x');
  const outputs = vectors.map((_, i) =>
    outputWaves.map((wave) => bit(valueAt(wave, (i + 1) * period) / high)).join(''),
  );
  return { ...summary, logic: { period, vectors, outputs } };
}

/** "1.25 ns". */
export function formatSeconds(seconds: number): string {
  const rounded = Number(seconds.toPrecision(3));
  const power =
    rounded === 0 ? 0 : Math.min(5, Math.max(0, -Math.floor(Math.log10(Math.abs(rounded)) / 3 + 1e-9)));
  return `${Number((rounded * 1000 ** power).toPrecision(3))} ${['', 'm', 'µ', 'n', 'p', 'f'][power]}s`;
}
