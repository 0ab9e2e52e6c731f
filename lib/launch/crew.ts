import type { Desk } from '../service/desk.js';
import { Output } from '../stdio/output.js';
import type { Plan } from './assignment.js';
import { PortLine } from './port-line.js';
import { RankThread } from './rank-thread.js';
import { Ticker } from './ticker.js';
import { mayTuneTiering } from './tiering.js';

export interface CrewOptions {
  readonly heapMegabytes?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  /** That of the service, if the run is one. */
  readonly desk?: Desk | undefined;
}

/** The worker threads of the ranks that this process runs. */
export class Crew {
  /** In the order of `ids`. It rejects at the first failure, or with the signal's reason. */
  readonly results: Promise<unknown[]>;
  private readonly threads: RankThread[];
  private readonly line: PortLine | undefined;
  private readonly ticker: Ticker;
  private readonly output = new Output();
  private stopped: Promise<void> | undefined;
  private forgetSignal = (): void => {};

  constructor(ids: number[], plan: Plan, { heapMegabytes, signal, desk }: CrewOptions) {
    const hold = (isHeld: boolean): void => this.threads.forEach((thread) => thread.hold(isHeld));
    const line = (this.line = desk && new PortLine(desk, ids, plan.network, hold));
    const { words } = (this.ticker = new Ticker(ids.length));
    this.threads = ids.map(
      (id, index) =>
        new RankThread(
          {
            ...plan,
            id,
            mayTune: mayTuneTiering(),
            alarm: { words, index },
            output: this.output.addRank(),
            calls: line?.ends[index],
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
      this.line?.close();
      this.ticker.stop();
      this.output.close();
    }));
  }
}
