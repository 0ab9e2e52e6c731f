import { availableParallelism } from 'node:os';
import type { Circuit } from '../circuit.js';
import type { Swept, SweptModel } from '../devices/devices.js';
import { railsOf, spanning, swingOf } from '../rails.js';
import { CachedSweep, type Measured } from './cache.js';
import { ConvergenceError, Ngspice, SweepError } from './ngspice.js';
import { usualReach } from './reach.js';
import { capacitanceSweep, currentSweep, junctionSweep, type Sweep } from './sweep.js';
import type { Range } from './tables.js';

/** The card of a model, to which a fault is reported. */
export interface Origin {
  /** The name of the model. */
  readonly name: string;
  fail(cause: string): never;
  warn(text: string): void;
}

/** Is told the share of the sweeps that is done, and what is being swept. */
export type Progress = (share: number, note: string) => void;

/** Each swept device with the supply that it works from, rounded so that like decks share their tables. */
function spansOf(circuit: Circuit): Map<Swept, number> {
  const rails = railsOf(circuit);
  const spans = new Map<Swept, number>();
  for (const { nodes, device } of circuit.mosfets) {
    if (device.kind !== 'swept') continue;
    // A constant voltage has the whole circuit's rails, which say nothing of this transistor.
    const swings = nodes.map((node) => {
      const wave = circuit.driven.get(node) ?? (node === 0 ? [0, 0] : []);
      return wave.length === 2 ? { low: wave[1], high: wave[1] } : rails[node];
    });
    const span = Math.max(0.2, Number(swingOf(spanning(swings)).toPrecision(2)));
    spans.set(device, Math.max(span, spans.get(device) ?? 0));
  }
  return spans;
}

/** Runs a sweep with the tightest tolerances at which it converges. */
async function converge(
  ngspice: Ngspice,
  sweep: Sweep,
  onProgress: (share: number) => void,
): Promise<Measured> {
  for (let i = 0; ; i++) {
    try {
      const vectors = await ngspice.run(sweep.runs[i], onProgress);
      return { table: sweep.read(vectors), ignored: [...new Set(vectors.ignored)] };
    } catch (error) {
      if (!(error instanceof ConvergenceError) || i === sweep.runs.length - 1) throw error;
    }
  }
}

async function measure(
  ngspice: Ngspice,
  sweep: Sweep,
  origin: Origin,
  onProgress: (share: number) => void,
): Promise<Measured> {
  const cached = new CachedSweep(`${ngspice.identity}\n${sweep.runs[0].deck}`);
  let measured = cached.read();
  if (measured !== undefined) return measured;
  try {
    measured = await converge(ngspice, sweep, onProgress);
  } catch (error) {
    if (error instanceof SweepError)
      origin.fail(`ngspice cannot sweep a transistor of the model ${origin.name}: ${error.message}`);
    throw error;
  }
  cached.write(measured);
  return measured;
}

/** Gives each device tables of the range that is wanted for it, from the cache or else from ngspice. */
export async function makeTables(
  wanted: Map<Swept, Range & { origin: Origin }>,
  onProgress: Progress = () => {},
): Promise<void> {
  const jobs = new Map<string, { sweep: Sweep; origin: Origin; table?: Float32Array }>();
  const plans = [...wanted].map(([device, { origin, ...range }]) => {
    const decks = [currentSweep, capacitanceSweep, junctionSweep].map((make) => {
      const sweep = make(device, range);
      const [{ deck }] = sweep.runs;
      if (!jobs.has(deck)) jobs.set(deck, { sweep, origin });
      return deck;
    });
    return { device, range, decks };
  });

  const ngspice = Ngspice.find();
  const waiting = [...jobs.values()].reverse();
  let done = 0;
  const work = async (): Promise<void> => {
    for (let job; (job = waiting.pop());) {
      const { origin } = job;
      if (ngspice === undefined)
        return origin.fail(
          'a model that is not of level 1 needs ngspice, which is not on the PATH: install it with "apt install ngspice" or "brew install ngspice"',
        );
      // A sweep that starts again with other tolerances does not take the bar back.
      let counted = 0;
      const advance = (share: number): void => {
        done += Math.max(0, share - counted);
        counted = Math.max(counted, share);
        onProgress(done / jobs.size, `making tables for the model ${origin.name}`);
      };
      const { table, ignored } = await measure(ngspice, job.sweep, origin, advance);
      job.table = table;
      if (ignored.length > 0)
        origin.warn(`ngspice does not know ${ignored.join(', ')} in this model, and ignores it`);
      advance(1);
    }
  };
  // After a failure the sweeps that have begun run to their end, so that nothing outlasts the error.
  const outcomes = await Promise.allSettled(
    Array.from({ length: availableParallelism() }, () => work().finally(() => (waiting.length = 0))),
  );
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;

  for (const { device, range, decks } of plans) {
    const [currents, capacitances, junctions] = decks.map((deck) => jobs.get(deck)?.table as Float32Array);
    device.tables = { ...range, currents, capacitances, junctions };
  }
}

/** Gives each transistor that is not of level 1 tables of the usual reach. */
export async function tabulate(
  circuit: Circuit,
  origins: Map<SweptModel, Origin>,
  onProgress?: Progress,
): Promise<void> {
  if (origins.size === 0) return;
  const wanted = [...spansOf(circuit)].map(
    ([device, span]) =>
      [device, { span, reach: usualReach(span), origin: origins.get(device.model) as Origin }] as const,
  );
  await makeTables(new Map(wanted), onProgress);
}
