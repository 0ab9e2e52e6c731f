// How the processes agree on the end of a run. Their launchers do that, since those are free even when a rank is in an endless loop.
import { setTimeout as delay } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import { RankError, resultError } from '../errors/errors.js';
import { type RunFailure, packFailure } from '../errors/failure.js';
import type { Addon } from './addon.js';
import { Heartbeat } from './heartbeat.js';

/** In milliseconds: how often a launcher looks for notices while its rank is running. */
const WATCH_INTERVAL = 50;

/** What the first process tells all others. Each result stays serialised until the end, so that a notice can always be read. */
export type RunOutcome = { results: Buffer[] } | { failure: RunFailure };
/** What each process tells the first: how its rank has ended, or without a result that it is alive. */
type Notice = { id: number; result?: Buffer } | { failure: RunFailure };

/** Serialises a rank's result, or throws if that fails or cannot be read back. */
function packResult(id: number, result: unknown): Buffer {
  try {
    const bytes = serialize(result);
    deserialize(bytes);
    return bytes;
  } catch (error) {
    throw new RankError(id, resultError(error));
  }
}

/** One process's side of the agreement. */
export class Agreement {
  private readonly heartbeat: Heartbeat;
  private hasReported = false;
  private isOver = false;
  private onReport = (): void => {};
  private pause = 1;

  constructor(
    private readonly mpi: Pick<Addon, 'postNotice' | 'fetchNotice' | 'noticesPending'>,
    private readonly id: number,
    private readonly size: number,
  ) {
    this.heartbeat = new Heartbeat(size);
  }

  /** Gives the outcome on which all processes agree. `own` is the result of this process's rank. */
  async reach(own: Promise<unknown>): Promise<RunOutcome> {
    const { id } = this;
    own
      .then((result) => this.report({ id, result: packResult(id, result) }))
      .catch((error: Error) => this.report({ failure: packFailure(error) }));
    const outcome = id === 0 ? await this.decide() : await this.next<RunOutcome>();
    this.isOver = true;
    if (id === 0) this.mpi.postNotice(1, serialize(outcome), this.size - 1);
    // After a failure the first process no longer reads the others' notices.
    if (id === 0 || 'results' in outcome) await this.finishSending();
    return outcome;
  }

  private report(notice: Notice): void {
    if (!this.isOver) this.mpi.postNotice(0, serialize(notice), 1);
    this.hasReported = true;
    this.onReport();
  }

  /** Waits for the first failure, or else for all results. Only the first process calls it. */
  private async decide(): Promise<RunOutcome> {
    const results = new Array<Buffer>(this.size);
    for (let left = this.size; left > 0;) {
      const notice = await this.next<Notice>();
      if ('failure' in notice) return notice;
      this.heartbeat.heard(notice.id, notice.result !== undefined);
      if (notice.result === undefined) continue;
      results[notice.id] = notice.result;
      left--;
    }
    return { results };
  }

  private async next<Message>(): Promise<Message> {
    const { mpi, id, heartbeat } = this;
    for (;;) {
      const bytes = mpi.fetchNotice();
      if (bytes !== undefined) return deserialize(bytes) as Message;
      if (!this.hasReported && heartbeat.isDue()) mpi.postNotice(0, serialize({ id } satisfies Notice), 1);
      if (id === 0) heartbeat.warnOfSilence();
      // MPI makes progress on the notices that are being sent only when it is asked about them.
      mpi.noticesPending();
      if (this.hasReported) await delay((this.pause = Math.min(WATCH_INTERVAL, 1.2 * this.pause)));
      else await this.nap();
    }
  }

  /** Waits without keeping the process alive. The rank's thread does that, unless it is an idle service. */
  private nap(): Promise<void> {
    return new Promise((resolve) => setTimeout((this.onReport = resolve), WATCH_INTERVAL).unref());
  }

  private async finishSending(): Promise<void> {
    while (this.mpi.noticesPending()) {
      this.mpi.fetchNotice();
      await delay(1);
    }
  }
}
