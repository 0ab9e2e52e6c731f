import { setTimeout as delay } from 'node:timers/promises';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { exitError, RankError } from '../errors.js';
import { packageFile } from '../package-file.js';
import { type Report, unpackFailure } from './reports.js';
import type { Assignment } from './worker.js';

/** Node never closes the files that a worker is opening when it is ended, so one that is loading gets this many milliseconds to finish. */
const LOADING_GRACE = 2000;

/** Flags such as `--eval` and `--input-type` describe the launching script, and would break or repeat in a worker. */
function workerFlags(): string[] | undefined {
  return process.execArgv.some((flag) => /^(-e|-p|-pe|--eval|--print|--input-type)(=|$)/.test(flag))
    ? []
    : undefined;
}

/** The worker threads of the ranks that this process runs. */
export class Crew {
  /** In the order of `ids`. It rejects at the first failure, or with the signal's reason. */
  readonly results: Promise<unknown[]>;
  private readonly workers: { worker: Worker; loaded: Promise<void> }[] = [];
  private forgetSignal = (): void => {};

  constructor(
    ids: number[],
    shared: Omit<Assignment, 'id' | 'launcher' | 'outputLock'>,
    heapMegabytes: number | undefined,
    signal: AbortSignal | undefined,
  ) {
    const outputLock = new Int32Array(new SharedArrayBuffer(4));
    const entry = packageFile('dist/lib/launch/worker.js');
    this.results = new Promise((resolve, reject) => {
      const results = new Array<unknown>(ids.length);
      let running = ids.length;
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- as `fetch` does
      const onAbort = (): void => reject(signal?.reason);
      signal?.addEventListener('abort', onAbort);
      this.forgetSignal = () => signal?.removeEventListener('abort', onAbort);

      ids.forEach((id, index) => {
        const { port1: reports, port2: launcher } = new MessageChannel();
        let onLoaded = (): void => {};
        const take = (report: Report): void => {
          onLoaded();
          if ('loaded' in report) return;
          if ('failure' in report) return reject(unpackFailure(report.failure));
          results[index] = report.result;
          if (--running === 0) resolve(results);
        };
        const worker = new Worker(entry, {
          name: `rank ${id}`,
          workerData: { ...shared, id, launcher, outputLock } satisfies Assignment,
          transferList: [launcher],
          execArgv: workerFlags(),
          resourceLimits: heapMegabytes === undefined ? {} : { maxOldGenerationSizeMb: heapMegabytes },
        });
        this.workers.push({ worker, loaded: new Promise((resolve) => (onLoaded = resolve)) });
        reports.on('message', take);
        worker.on('error', (error) => reject(new RankError(id, error)));
        worker.on('exit', (code) => {
          onLoaded();
          for (let next; (next = receiveMessageOnPort(reports));) take(next.message as Report);
          reports.close();
          reject(new RankError(id, exitError(code)));
        });
      });
    });
  }

  /** Ends the threads, whatever they are doing. */
  async stop(): Promise<void> {
    this.forgetSignal();
    const grace = delay(LOADING_GRACE, undefined, { ref: false });
    await Promise.all(
      this.workers.map(({ worker, loaded }) => Promise.race([loaded, grace]).then(() => worker.terminate())),
    );
  }
}
