// Going on after a call has thrown. That is safe only if all ranks are at the same point of the program, with nothing half done between them.
import { any } from '../codecs/any.js';
import type { Group } from '../collectives/group.js';
import { RankError } from '../errors/errors.js';
import { type RunFailure, packFailure, unpackFailure } from '../errors/failure.js';
import type { Port } from '../messages/port.js';
import type { Rank } from '../rank/rank.js';

/** How far a rank had come at the end of its part of a call, and what it threw. */
interface CallProgress {
  readonly call: number;
  readonly collectives: number;
  readonly objects: number;
  /** The rank has left an operation under way, or a snapshot frozen, that was not before the call. */
  readonly isUnfinished: boolean;
  readonly failure: RunFailure | undefined;
}

const LABEL = 'serve(), for the other ranks to end the call';

/** One rank's part in agreeing on a call's outcome. */
export class Recovery {
  private call = 0;
  private readonly notices: Port;

  constructor(
    private readonly rank: Rank,
    private readonly group: Group,
  ) {
    const { directory, ledgers } = rank.runtime;
    this.notices = directory.addControl('throws', ledgers.control, (reader, count) => {
      for (let i = 0; i < count; i++) this.onRemoteThrow(any.read(reader) as CallProgress);
    });
  }

  /**
   * Collective. Runs this rank's part of a call. If any rank throws, it gives the failure of the first in place of the result, or ends the
   * run with that failure if the ranks cannot go on.
   */
  async run<T>(part: () => Promise<T>): Promise<{ result: T } | RunFailure> {
    const before = new Set(this.unfinished);
    const [outcome] = await Promise.allSettled([part()]);
    const error = outcome.status === 'rejected' ? new RankError(this.rank.id, outcome.reason) : undefined;
    const isUnfinished = this.unfinished.some((one) => !before.has(one));
    return (
      (await this.agree(error, isUnfinished)) ?? { result: (outcome as PromiseFulfilledResult<T>).value }
    );
  }

  private agree(error: RankError | undefined, isUnfinished: boolean): Promise<RunFailure | undefined> {
    const { rank, group, call } = this;
    const { runtime } = rank;
    const own: CallProgress = {
      call,
      collectives: runtime.collectives.begun,
      objects: rank.parts.unnamed,
      isUnfinished,
      failure: error && packFailure(error),
    };
    if (error && isUnfinished) runtime.abort(error);
    if (error) this.tellAll(own);
    const suspension = rank.suspend<RunFailure | undefined>(
      error ? `the other ranks to end a call in which ${error.message}` : 'the other ranks to end the call',
      'serve',
    );
    runtime.collectives.limit = undefined;
    this.call++;
    group.gather(LABEL, own, (all) => {
      const { failure } = all.find((one) => one.failure !== undefined) ?? {};
      const areInStep = all.every(
        (one) => one.collectives === own.collectives && one.objects === own.objects && !one.isUnfinished,
      );
      if (failure !== undefined && !areInStep) runtime.abort(unpackFailure(failure));
      else suspension.resume(failure);
    });
    return suspension.promise;
  }

  private get unfinished(): unknown[] {
    const { threads, ledgers } = this.rank.runtime;
    return [...threads.unawaited.names, ...ledgers.closed];
  }

  private tellAll(progress: CallProgress): void {
    const { notices, rank } = this;
    for (let to = 0; to < rank.size; to++) {
      if (to === rank.id) continue;
      const writer = notices.begin(to);
      any.write(writer, progress);
      notices.commit(writer);
    }
    rank.flush();
  }

  /** Ends the run if this rank begins more collectives than the rank that has thrown, since it would wait in those for ever. */
  private onRemoteThrow({ call, collectives: most, failure }: CallProgress): void {
    const { collectives, abort } = this.rank.runtime;
    if (call !== this.call || most >= (collectives.limit?.most ?? Infinity)) return;
    const onPassing = (): void => abort(unpackFailure(failure as RunFailure));
    if (collectives.begun > most) onPassing();
    else collectives.limit = { most, onPassing };
  }
}
