import type { ServiceClient } from '../service/client.js';
import { LauncherOutput } from '../stdio/output.js';
import type { RunConfig } from './worker-data.js';
import { PortConnection } from './port-connection.js';
import { RankThread } from './rank-thread.js';
import { Ticker } from './ticker.js';
import { mayTuneTiering } from './tiering.js';

interface WorkerGroupOptions {
  readonly heapMegabytes?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  /** The service's client, if the run is a service. */
  readonly client?: ServiceClient | undefined;
}

/** The worker threads of the ranks that this process runs. */
export class WorkerGroup {
  /** The ranks' results in the order of `ids`. The promise rejects at the first failure, or with the signal's reason. */
  readonly results: Promise<unknown[]>;
  private readonly threads: RankThread[];
  private readonly connection: PortConnection | undefined;
  private readonly ticker: Ticker;
  private readonly output = new LauncherOutput();
  private stopped: Promise<void> | undefined;
  private forgetSignal = (): void => {};

  constructor(ids: number[], config: RunConfig, { heapMegabytes, signal, client }: WorkerGroupOptions) {
    const keepAlive = (isAlive: boolean): void => this.threads.forEach((thread) => thread.keepAlive(isAlive));
    const connection = (this.connection =
      client && new PortConnection(client, ids, config.network, keepAlive));
    const { words } = (this.ticker = new Ticker(ids.length));
    this.threads = ids.map(
      (id, index) =>
        new RankThread(
          {
            ...config,
            id,
            mayTune: mayTuneTiering(),
            alarm: { words, index },
            output: this.output.addRank(),
            calls: connection?.ends[index],
          },
          heapMegabytes,
        ),
    );
    this.results = new Promise((resolve, reject) => {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- as `fetch` does
      const onAbort = (): void => reject(signal?.reason);
      signal?.addEventListener('abort', onAbort);
      this.forgetSignal = () => signal?.removeEventListener('abort', onAbort);
      Promise.all(this.threads.map(({ outcome }) => outcome)).then((outcomes) => {
        const first = outcomes.find(({ exitCode }) => exitCode !== 0);
        if (first !== undefined) process.exitCode = first.exitCode;
        resolve(outcomes.map(({ result }) => result));
      }, reject);
    });
  }

  /** Ends the threads, whatever they are doing. */
  stop(): Promise<void> {
    this.forgetSignal();
    return (this.stopped ??= Promise.all(this.threads.map((thread) => thread.stop())).then(() => {
      this.connection?.close();
      this.ticker.stop();
      this.output.close();
    }));
  }
}
