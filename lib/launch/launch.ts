import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { exitError, RankError } from '../errors.js';
import { checkInteger, type RunOptions, settle } from '../options.js';
import { createSharedNetwork } from '../transports/shared-memory.js';
import { type Report, unpackFailure } from './reports.js';
import type { Assignment } from './worker.js';

const MAX_RANKS = 512;

/** Options of `launch`. */
export interface LaunchOptions extends RunOptions {
  /** The limit of each rank's JavaScript heap, in MiB. Typed arrays do not count. The default is Node's. */
  heapMegabytes?: number;
}

/** @internal */
export function locate(program: string | URL): string {
  const url =
    program instanceof URL || program.startsWith('file:') ? new URL(program) : pathToFileURL(program);
  const path = fileURLToPath(url);
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return url.href;
  throw Object.assign(new Error(`There is no program file ${path}`), { code: 'ENOENT' });
}

/** Flags such as `--eval` and `--input-type` describe the launching script, and would break or repeat in a worker. */
function workerFlags(): string[] | undefined {
  return process.execArgv.some((flag) => /^(-e|-p|-pe|--eval|--print|--input-type)(=|$)/.test(flag))
    ? []
    : undefined;
}

/**
 * Runs a program on worker threads, and resolves to each rank's return value, in rank order. It rejects with a
 * `RankError`, a `DeadlockError`, an `AlignmentError` or the signal's reason, once all ranks have stopped.
 *
 * @param program The path or URL of a TypeScript or JavaScript module whose default export is `main(rank, args)`.
 */
export async function launch<Result = unknown>(
  program: string | URL,
  options: LaunchOptions = {},
): Promise<Result[]> {
  const { signal, heapMegabytes } = options;
  const settings = settle(options, Math.min(availableParallelism(), MAX_RANKS), MAX_RANKS);
  if (heapMegabytes !== undefined) checkInteger('heapMegabytes', heapMegabytes, 16, 2 ** 24);
  signal?.throwIfAborted();
  const shared = {
    program: locate(program),
    settings,
    network: createSharedNetwork(settings.ranks, settings.channelBytes),
    outputLock: new Int32Array(new SharedArrayBuffer(4)),
  };

  const workers: Worker[] = [];
  let onAbort = (): void => {};
  try {
    return await new Promise<Result[]>((resolve, reject) => {
      const results = new Array<Result>(settings.ranks);
      let running = settings.ranks;
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- as `fetch` does
      onAbort = () => reject(signal?.reason);
      signal?.addEventListener('abort', onAbort);

      for (let id = 0; id < settings.ranks; id++) {
        const { port1: reports, port2: launcher } = new MessageChannel();
        const take = (report: Report): void => {
          if ('failure' in report) return reject(unpackFailure(report.failure));
          results[id] = report.result as Result;
          if (--running === 0) resolve(results);
        };
        const worker = new Worker(new URL('./worker.js', import.meta.url), {
          name: `rank ${id}`,
          workerData: { ...shared, id, launcher } satisfies Assignment,
          transferList: [launcher],
          execArgv: workerFlags(),
          resourceLimits: heapMegabytes === undefined ? {} : { maxOldGenerationSizeMb: heapMegabytes },
        });
        workers.push(worker);
        reports.on('message', take);
        worker.on('error', (error) => reject(new RankError(id, error)));
        worker.on('exit', (code) => {
          const last = receiveMessageOnPort(reports);
          if (last !== undefined) take(last.message as Report);
          reports.close();
          reject(new RankError(id, exitError(code)));
        });
      }
    });
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
