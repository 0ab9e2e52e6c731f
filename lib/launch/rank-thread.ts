import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { exitError, RankError, resultError } from '../errors/errors.js';
import { unpackFailure } from '../errors/failure.js';
import { packageFile } from '../installation/package-file.js';
import type { WorkerData, WorkerReport, Milestone } from './worker-data.js';

// A rank that is being stopped gets these grace periods, in milliseconds.
/** The time to finish loading, since Node never closes the files that a worker is opening when it is ended. */
const LOADING_GRACE = 2000;
/** The time to start its exit hooks, which a rank in an endless loop never does, and the time to run them. */
const ANSWER_GRACE = 250;
const HOOKS_GRACE = 5000;
/** The time to end. Nothing can end a thread in a blocking system call, so it is then left behind. */
const ENDING_GRACE = 1000;

/** Flags such as `--eval` and `--input-type` describe the launching script, and would break or repeat in a worker. */
function workerFlags(): string[] | undefined {
  return process.execArgv.some((flag) => /^(-e|-p|-pe|--eval|--print|--input-type)(=|$)/.test(flag))
    ? []
    : undefined;
}

/** The launcher's handle on one rank. Whichever way the thread goes, `outcome` settles. */
export class RankThread {
  readonly outcome: Promise<{ result: unknown; exitCode: number }>;
  private readonly worker: Worker;
  private readonly reports: MessagePort;
  private readonly milestones = new Set<Milestone | 'ended'>();
  private onMilestone = (): void => {};

  constructor(data: Omit<WorkerData, 'launcher'>, heapMegabytes: number | undefined) {
    const { id } = data;
    const { port1: reports, port2: launcher } = new MessageChannel();
    this.reports = reports;
    const worker = (this.worker = new Worker(packageFile('dist/joined/worker.js'), {
      name: `rank ${id}`,
      workerData: { ...data, launcher } satisfies WorkerData,
      transferList: data.calls ? [launcher, data.calls.port] : [launcher],
      execArgv: workerFlags(),
      resourceLimits: heapMegabytes === undefined ? {} : { maxOldGenerationSizeMb: heapMegabytes },
    }));
    this.outcome = new Promise((resolve, reject) => {
      const take = (report: WorkerReport): void => {
        this.reach('milestone' in report ? report.milestone : 'loaded');
        if ('failure' in report) reject(unpackFailure(report.failure));
        else if ('result' in report) resolve(report);
      };
      // This thread's stack is smaller than a worker's, so it may be unable to read a result that the rank could write.
      const unreadable = (error: unknown): void => reject(new RankError(id, resultError(error)));
      reports.on('message', take).on('messageerror', unreadable);
      worker.on('error', (error) => reject(new RankError(id, error)));
      worker.on('exit', (code) => {
        try {
          for (let next; (next = receiveMessageOnPort(reports));) take(next.message as WorkerReport);
        } catch (error) {
          unreadable(error);
        }
        reject(new RankError(id, exitError(code)));
        this.reach('ended');
      });
    });
  }

  /** Sets whether the thread keeps the process alive. */
  keepAlive(isAlive: boolean): void {
    for (const handle of [this.worker, this.reports]) handle[isAlive ? 'ref' : 'unref']();
  }

  /** Ends the thread, whatever it is doing. */
  async stop(): Promise<void> {
    const { milestones, reports, worker } = this;
    await this.until('loaded', LOADING_GRACE);
    if (milestones.has('has hooks')) {
      if (!milestones.has('in hooks')) reports.postMessage(undefined);
      if (await this.until('in hooks', ANSWER_GRACE)) await this.until('past hooks', HOOKS_GRACE);
    }
    void worker.terminate();
    await this.until('ended', ENDING_GRACE);
    reports.close();
    worker.unref();
  }

  private reach(milestone: Milestone | 'ended'): void {
    this.milestones.add(milestone);
    this.onMilestone();
  }

  /** Resolves to true when the rank reaches a milestone or ends, and to false if the time is up first. */
  private until(milestone: Milestone | 'ended', milliseconds: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds, false);
      this.onMilestone = () => {
        if (!this.milestones.has(milestone) && !this.milestones.has('ended')) return;
        clearTimeout(timer);
        resolve(true);
      };
      this.onMilestone();
    });
  }
}
