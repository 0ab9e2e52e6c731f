import { setTimeout as delay } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import { RankError } from '../errors.js';
import type { Crew } from '../launch/crew.js';
import { type Failure, packFailure, unpackFailure } from '../launch/reports.js';
import { type Addon, buildMpiAddon, loadAddon } from './addon.js';
import { Heartbeat } from './heartbeat.js';
import { detectLauncher, MpiError } from './launcher.js';

// In milliseconds.
/** How often a launcher looks for notices while its rank is running. */
const WATCH_INTERVAL = 50;
/** How long the first process has to print why the job failed, before another ends the job. */
const LAST_WORDS = 5000;

/** From each process to the first, and in the end from the first to all. */
type Notice =
  { id: number } | { id: number; result: unknown } | { failure: Failure } | { results: unknown[] };

/** This process's part in an MPI job. It lasts from the first `launch` until the process exits. */
export class Job {
  private static joined: Job | undefined;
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
    // running by now, so that would corrupt the heap in about one launch of a hundred.
    process.env.UCX_MEM_EVENTS ??= 'no';
    this.mpi = loadAddon(this.addonPath);
    ({ id: this.id, size: this.size, localSize: this.localSize } = this.mpi.init());
    process.on('exit', (code) => this.leave(code));
  }

  static join(): Job {
    const job = (Job.joined ??= new Job());
    const launcher = detectLauncher();
    if (launcher === undefined || launcher.size === job.size) return job;
    throw new MpiError(
      `${launcher.name} started ${launcher.size} processes, but MPI joined ${job.size}, so each would run the whole job alone. ` +
        (launcher.name === 'Slurm'
          ? 'Give srun the --mpi that your MPI needs, such as --mpi=pmix.'
          : 'The launcher and mpicc are from different MPIs: set MPICC.'),
    );
  }

  /** Collective. Runs this process's rank, and gives every rank's result or throws the first failure, the same in all processes. */
  async run(start: () => Crew, signal: AbortSignal | undefined): Promise<unknown[]> {
    if (this.isRunning) throw new MpiError('Under MPI a process can have only one launch under way');
    this.isRunning = true;
    this.mpi.beginRun();
    const crew = start();
    try {
      const verdict = await this.agree(crew.results, signal);
      if ('failure' in verdict) throw signal?.aborted ? signal.reason : unpackFailure(verdict.failure);
      await crew.stop();
      this.mpi.endRun();
      return verdict.results;
    } catch (error) {
      this.hasFailed = true;
      await crew.stop();
      throw error;
    } finally {
      this.isRunning = false;
    }
  }

  /** The launchers' threads are free even when a rank is in an endless loop, so they decide how the run ends. */
  private async agree(
    own: Promise<unknown[]>,
    signal: AbortSignal | undefined,
  ): Promise<Exclude<Notice, { id: number }>> {
    const { mpi, id, size } = this;
    let hasReported = false;
    let isOver = false;
    const report = (notice: Notice): void => {
      hasReported = true;
      if (!isOver) mpi.postNotice(0, serialize(notice));
    };
    const reported = own.then(
      ([result]) => report({ id, result }),
      (error: Error) => report({ failure: packFailure(signal?.aborted ? new RankError(id, error) : error) }),
    );

    const heartbeat = new Heartbeat(size);
    const results = new Array<unknown>(size);
    let verdict: Exclude<Notice, { id: number }> | undefined;
    for (let left = size, pause = 1; verdict === undefined;) {
      const bytes = mpi.fetchNotice();
      const notice = bytes && (deserialize(bytes) as Notice);
      if (notice === undefined) {
        if (!hasReported && heartbeat.isDue()) mpi.postNotice(0, serialize({ id }));
        if (id === 0) heartbeat.warnOfSilence();
        mpi.noticesPending();
        await (hasReported
          ? delay((pause = Math.min(WATCH_INTERVAL, 1.2 * pause)))
          : Promise.race([reported, delay(WATCH_INTERVAL)]));
      } else if (!('id' in notice)) verdict = notice;
      else {
        heartbeat.heard(notice.id, 'result' in notice);
        if (!('result' in notice)) continue;
        results[notice.id] = notice.result;
        if (--left === 0) verdict = { results };
      }
    }
    isOver = true;
    const bytes = serialize(verdict);
    for (let to = 1; id === 0 && to < size; to++) mpi.postNotice(to, bytes);
    // After a failure the first process no longer reads the others' notices.
    while (mpi.noticesPending() && (id === 0 || 'results' in verdict)) {
      mpi.fetchNotice();
      await delay(1);
    }
    return verdict;
  }

  /** After a failure there may be sends that nothing will match, and `MPI_Finalize` could wait for them for ever. */
  private leave(code: number): void {
    if (!this.hasFailed && !this.isRunning) return this.mpi.finalize();
    if (this.id > 0 && !this.isRunning)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, LAST_WORDS);
    this.mpi.abort(code || 1);
  }
}
