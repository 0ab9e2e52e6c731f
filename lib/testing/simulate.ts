import { checkOptions } from '../errors/checks.js';
import { show } from '../errors/show.js';
import { RUN_OPTIONS, type RunOptions, settle } from '../runtime/options.js';
import type { Main } from '../rank/main.js';
import { ServiceClient, type RunProgram } from '../service/client.js';
import type { ServiceOf } from '../service/service.js';
import { drawSchedule, type Schedule } from './schedule.js';
import { SimulatedConnection } from './simulated-connection.js';
import { Simulation } from './simulation.js';
import { modelledTiming, type NetworkModel } from './timing.js';
import { VirtualTime } from './virtual-clock.js';

const MAX_RANKS = 4096;
const OPTIONS = [...RUN_OPTIONS, 'seed', 'network', 'clock', 'trace'];

/** Options of `simulate` and `start`. */
export interface SimulateOptions extends RunOptions {
  /** Picks the delays, the stalls and the interleaving. The same seed gives the same run. The default is 0, which has no long stalls. */
  seed?: number;
  /** Fixed delays in place of those that the seed picks, to study how a program's communication scales. */
  network?: NetworkModel;
  /**
   * With `'virtual'`, the ranks' timers, `Date`, `performance.now` and `Math.random` are part of the simulation: a seed replays
   * them exactly, and a sleep takes no real time. The test's own stay real. The default is `'real'`.
   */
  clock?: 'real' | 'virtual';
  /**
   * Is given an account of each rank's last messages, waits and collectives when the run ends, however it ends. It slows the run
   * and changes nothing in it, so add `trace: console.log` to a seed that has failed.
   */
  trace?: (account: string) => void;
}

/**
 * Runs a program with all its ranks in the calling thread, on a schedule that the seed picks. It resolves and
 * rejects as `launch` does.
 */
export async function simulate<Result>(main: Main<Result>, options: SimulateOptions = {}): Promise<Result[]> {
  checkOptions('simulate', options, OPTIONS);
  return (await runSimulation('simulate', main, options)) as Result[];
}

/** Starts a service as multipol's own `start` does, with all its ranks in the calling thread, on a schedule that the seed picks. */
export async function start<Program extends Main>(
  main: Program,
  options: SimulateOptions = {},
): Promise<ServiceOf<Program>> {
  checkOptions('start', options, OPTIONS);
  const run: RunProgram = (client, signal) => runSimulation('start', main, { ...options, signal }, client);
  return (await ServiceClient.open(run, options.signal)).service as ServiceOf<Program>;
}

async function runSimulation(
  what: string,
  main: Main,
  options: SimulateOptions,
  client?: ServiceClient,
): Promise<unknown[]> {
  const { seed = 0, signal, network, clock = 'real', trace } = options;
  if (typeof main !== 'function')
    throw new TypeError(`${what} takes a program's main function, not ${show(main)}`);
  if (!Number.isFinite(seed)) throw new TypeError(`seed must be a finite number, not ${show(seed)}`);
  if (clock !== 'real' && clock !== 'virtual')
    throw new TypeError(`clock must be 'real' or 'virtual', not ${show(clock)}`);
  if (trace !== undefined && typeof trace !== 'function')
    throw new TypeError(
      `trace must be a function that takes a text, such as console.log, not ${show(trace)}`,
    );
  const settings = settle(options, 2, MAX_RANKS);
  signal?.throwIfAborted();

  const schedule: Schedule = network
    ? { ...modelledTiming(network, settings.ranks), title: 'a modelled network' }
    : drawSchedule(seed, settings.ranks);
  const simulation = new Simulation(
    settings,
    schedule,
    client && new SimulatedConnection(client, settings.ranks),
    clock === 'virtual' ? new VirtualTime(seed) : undefined,
  );
  const account = trace && simulation.trace(`Seed ${seed}: ${schedule.title}`);
  const onAbort = (): void => simulation.abort(signal?.reason);
  signal?.addEventListener('abort', onAbort);
  try {
    return await simulation.run(main);
  } finally {
    signal?.removeEventListener('abort', onAbort);
    if (account) trace(account());
  }
}
