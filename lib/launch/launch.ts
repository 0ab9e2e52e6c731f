import { availableParallelism, cpus } from 'node:os';
import { NETWORK, PROFILER } from '../compiling/global-keys.js';
import { checkInteger, checkOptions } from '../errors/checks.js';
import { locate, prepare } from '../loading/program.js';
import { MpiError, placement } from '../mpi/launcher.js';
import { RUN_OPTIONS, type RunOptions, type Settings, settle } from '../runtime/options.js';
import { ServiceClient, type RunProgram } from '../service/client.js';
import type { ServiceOf } from '../service/service.js';
import { createSharedNetwork } from '../transports/shared-memory.js';
import type { ForeignNetwork } from './worker-data.js';
import { WorkerGroup } from './worker-group.js';
import { closeBeforeExit } from './unclosed.js';

const MAX_THREADS = 512;
const MAX_PROCESSES = 8192;

type Start = (program: string | URL, options: LaunchOptions) => Promise<unknown[]>;
type Profile = (program: string | URL, options: LaunchOptions, start: Start) => Promise<unknown[]>;
type MakeNetwork = (settings: Settings) => ForeignNetwork;

const LAUNCH_OPTIONS = [...RUN_OPTIONS, 'heapMegabytes', 'transport', 'checkBranches'];

/** Options of `launch` and `start`. */
export interface LaunchOptions extends RunOptions {
  /** The limit of each rank's JavaScript heap, in MiB. Typed arrays do not count. The default is Node's. */
  heapMegabytes?: number;
  /** The default is `'mpi'` in a process that `mpirun` or `srun` has started, and otherwise `'threads'`. */
  transport?: 'threads' | 'mpi';
  /**
   * Does what `check` does, and also fails the run when ranks differ in the branches or the rounds of loops that lead to
   * collectives: with `'weak'` in those where one was called, and with `'strict'` in all where one could be.
   */
  checkBranches?: 'weak' | 'strict';
}

/**
 * Runs a program on worker threads or under MPI, and resolves to each rank's return value, in rank order. It rejects with a
 * `RankError`, a `DeadlockError`, an `AlignmentError` or the signal's reason, once all ranks have stopped.
 *
 * @param program The path or URL of a TypeScript or JavaScript module whose default export is `main(rank, args)`.
 */
export async function launch<Result = unknown>(
  program: string | URL,
  options: LaunchOptions = {},
): Promise<Result[]> {
  checkOptions('launch', options, LAUNCH_OPTIONS);
  return (await runRanks(program, options)) as Result[];
}

/**
 * Starts a program whose `main` calls `serve`, and resolves when all ranks have come to that. Give it `typeof main` as its type argument.
 * The option `signal` ends the service at any time.
 */
export async function start<Program = unknown>(
  program: string | URL,
  options: LaunchOptions = {},
): Promise<ServiceOf<Program>> {
  checkOptions('start', options, LAUNCH_OPTIONS);
  const run: RunProgram = (client, signal) => {
    const start: Start = (actual, settings) => runRanks(actual, settings, client);
    const profile = Reflect.get(globalThis, PROFILER) as Profile | undefined;
    return profile ? profile(program, { ...options, signal }, start) : start(program, { ...options, signal });
  };
  const client = await ServiceClient.open(run, options.signal);
  closeBeforeExit(client);
  return client.service as ServiceOf<Program>;
}

async function runRanks(
  program: string | URL,
  options: LaunchOptions,
  client?: ServiceClient,
): Promise<unknown[]> {
  const { signal, heapMegabytes } = options;
  if (heapMegabytes !== undefined) checkInteger('heapMegabytes', heapMegabytes, 16, 2 ** 24);
  signal?.throwIfAborted();
  if (process.versions.deno !== undefined) {
    const message =
      'Ranks cannot be launched on Deno, which ends a worker that waits for a message. Use Node or Bun; simulate works on Deno too.';
    throw Object.assign(new Error(message), { code: 'ERR_UNSUPPORTED_RUNTIME' });
  }
  const workerOptions = { heapMegabytes, signal, client };
  const prepared = await prepare(locate(program), options.checkBranches);
  const checked = { ...options, check: options.check || options.checkBranches !== undefined };
  signal?.throwIfAborted();

  if (placement(options).transport === 'mpi') {
    const job = (await import('../mpi/job.js')).MpiJob.join();
    const settings = settle(checked, job.size, MAX_PROCESSES);
    if (settings.ranks !== job.size)
      throw new MpiError(
        `${settings.ranks} ranks were asked for, but the MPI job has ${job.size}: leave the number to the launcher`,
      );
    // The launcher may have bound this process to one core, so all of the machine's count.
    const shared = {
      program: prepared,
      settings,
      network: { addon: job.addonPath },
      maySpin: job.localSize <= cpus().length,
    };
    return job.run(() => new WorkerGroup([job.id], shared, workerOptions), signal);
  }

  const settings = settle(checked, Math.min(availableParallelism(), MAX_THREADS), MAX_THREADS);
  const foreign = (Reflect.get(options, NETWORK) as MakeNetwork | undefined)?.(settings);
  const network = foreign ?? createSharedNetwork(settings.ranks, settings.channelBytes);
  const maySpin = foreign === undefined && settings.ranks <= availableParallelism();
  const shared = { program: prepared, settings, network, maySpin };
  const workers = new WorkerGroup(
    Array.from({ length: settings.ranks }, (_, id) => id),
    shared,
    workerOptions,
  );
  try {
    return await workers.results;
  } finally {
    await workers.stop();
  }
}
