import { deserialize } from 'node:v8';
import { RankError } from '../errors/errors.js';
import { unpackFailure } from '../errors/failure.js';
import { type Addon, buildMpiAddon, loadAddon } from './addon.js';
import { detectLauncher, MpiError, markJoined } from './launcher.js';
import { Agreement } from './agreement.js';

/** In milliseconds: how long the first process has to print why the job failed, before another ends the job. */
const ABORT_DELAY = 5000;

/** The thread of this process's rank. */
interface LocalRank {
  readonly results: Promise<unknown[]>;
  stop(): Promise<void>;
}

/** This process's part in an MPI job. It lasts from the first `launch` until the process exits. */
export class MpiJob {
  private static joined: MpiJob | undefined;
  readonly addonPath: string;
  readonly id: number;
  readonly size: number;
  /** How many of the ranks are on this machine. */
  readonly localSize: number;
  private readonly mpi: Addon;
  private isRunning = false;
  private hasFailed = false;

  private constructor() {
    this.addonPath = process.env.MULTIPOL_MPI_ADDON || buildMpiAddon();
    // To watch memory, UCX rewrites functions of the C library and moves the heap's end without malloc's lock. V8's threads are
    // running by now, so that would now and then corrupt the heap.
    process.env.UCX_MEM_EVENTS ??= 'no';
    this.mpi = loadAddon(this.addonPath);
    ({ id: this.id, size: this.size, localSize: this.localSize } = this.mpi.init());
    markJoined();
    process.on('exit', (code) => this.leave(code));
  }

  static join(): MpiJob {
    const launcher = detectLauncher();
    const { SLURM_PTY_PORT, PMIX_RANK, PMI_RANK } = process.env;
    // This is checked before joining, since Open MPI would abort with a message of its own.
    if (launcher?.name === 'Slurm' && SLURM_PTY_PORT !== undefined && (PMIX_RANK ?? PMI_RANK) === undefined)
      throw new MpiError(
        `This is the shell of srun --pty, which is only one of ${launcher.size} tasks. Use --transport threads, or start the program with srun --overlap --mpi=pmix.`,
      );
    const job = (MpiJob.joined ??= new MpiJob());
    if (
      launcher === undefined ||
      (launcher.size === undefined ? launcher.id < job.size : launcher.size === job.size)
    )
      return job;
    const cure =
      launcher.name === 'Slurm'
        ? 'Give srun the --mpi that your MPI needs, such as --mpi=pmix.'
        : 'The launcher and mpicc are from different MPIs: set MPICC.';
    throw new MpiError(
      `${launcher.name} started ${launcher.size ?? 'several'} processes, but MPI joined ${job.size}, so each would run the whole job alone. ${cure}`,
    );
  }

  /** Collective. Runs this process's rank, and gives every rank's result or throws the first failure, the same in all processes. */
  async run(start: () => LocalRank, signal: AbortSignal | undefined): Promise<unknown[]> {
    if (this.isRunning) throw new MpiError('Under MPI a process can have only one launch under way');
    this.isRunning = true;
    this.mpi.beginRun();
    const workers = start();
    try {
      const own = workers.results.then(
        ([result]) => result,
        (error: Error) => Promise.reject(signal?.aborted ? new RankError(this.id, error) : error),
      );
      const outcome = await new Agreement(this.mpi, this.id, this.size).reach(own);
      if ('failure' in outcome) throw signal?.aborted ? signal.reason : unpackFailure(outcome.failure);
      const results = outcome.results.map((bytes) => deserialize(bytes) as unknown);
      await workers.stop();
      this.mpi.endRun();
      return results;
    } catch (error) {
      this.hasFailed = true;
      await workers.stop();
      throw error;
    } finally {
      this.isRunning = false;
    }
  }

  /** After a failure there may be sends that nothing will match, and `MPI_Finalize` could wait for them for ever. */
  private leave(code: number): void {
    if (!this.hasFailed && !this.isRunning) return this.mpi.finalize();
    if (this.id > 0 && !this.isRunning)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ABORT_DELAY);
    this.mpi.abort(code || 1);
  }
}
