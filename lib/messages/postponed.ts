import type { Dispatcher } from '../threads/dispatcher.js';
import type { Host } from '../threads/host.js';
import type { Batch } from './batch.js';
import type { Endpoint } from './endpoint.js';
import type { Flow } from './flow.js';
import type { Serving } from './serving.js';

const NONE = -1;

/** @internal */
interface PostponingNeeds {
  readonly serving: Serving;
  readonly dispatcher: Pick<Dispatcher, 'running'>;
  readonly flow: Pick<Flow, 'intake' | 'mustDefer'>;
  readonly host: Pick<Host, 'observer' | 'resetAlarm'>;
  readonly fail: (error: unknown) => void;
}

/**
 * The work that one port's messages have asked for, and that it has put off. It counts as one more batch with the tags of those
 * messages, so a sync, a freeze and the end of a run wait for it as they would for them.
 * @internal
 */
export class Postponement {
  /** More work has been added since the rank last looked. */
  isGrowing = false;
  /** A batch is waiting for the work to be done. */
  private isWanted = false;
  private tags = NONE;

  /**
   * @param step Does a short piece of the work, and gives whether any is left.
   * @param isVisible The program could tell that the work has not been done, so no other port's messages may pass it.
   */
  constructor(
    private readonly needs: PostponingNeeds,
    private readonly pending: Postponement[],
    private readonly endpoint: Endpoint,
    private readonly step: () => boolean,
    private readonly isVisible: boolean,
  ) {}

  get isAwaited(): boolean {
    const { outer, inner } = this.endpoint.accounts;
    return this.isWanted || outer.isAwaited || inner.isAwaited;
  }

  /** The work is held back as its port's messages would be, while what they send is piling up. */
  get mayRun(): boolean {
    return !this.needs.flow.mustDefer(this.endpoint);
  }

  /** Whether a batch must wait for this work. Once one does, the port's own batches do too, or the work might never end. */
  holdsBack({ endpoint, tags }: Batch): boolean {
    return (this.isWanted ||= this.isVisible && (endpoint !== this.endpoint || tags !== this.tags));
  }

  /** Call from the port's `receive`, before putting anything off. Work with other tags is done first. */
  extend(): void {
    const { tags } = this.needs.serving;
    this.isGrowing = true;
    if (tags === this.tags) return;
    while (this.tags !== NONE) this.advance();
    this.endpoint.accounts.beginHere((this.tags = tags));
    this.pending.push(this);
  }

  /** Does some of the work now, for a caller that needs its outcome. What it throws fails the run, as it would have in the port. */
  run<T>(work: () => T): T {
    const { endpoint, tags } = this;
    const { accounts } = endpoint;
    const { dispatcher, flow, fail } = this.needs;
    const { intake } = flow;
    const { running } = dispatcher;
    dispatcher.running = endpoint;
    accounts.enter(tags);
    accounts.inner.depth++;
    try {
      return work();
    } catch (error) {
      fail(error);
      throw error;
    } finally {
      if (flow.intake !== intake) endpoint.addsBacklog = true;
      accounts.inner.depth--;
      accounts.leave(tags);
      dispatcher.running = running;
    }
  }

  advance(): void {
    const { endpoint, tags, pending } = this;
    this.needs.host.observer?.started(endpoint.category);
    if (this.run(this.step)) return;
    this.tags = NONE;
    this.isWanted = false;
    pending.splice(pending.indexOf(this), 1);
    endpoint.accounts.enter(tags);
    endpoint.accounts.finish(tags);
  }
}

/** All the work that a rank's ports have put off. */
export class Postponed {
  /** The work that is not yet done. The list is public, since every batch asks whether it is empty. */
  readonly pending: Postponement[] = [];

  constructor(private readonly needs: PostponingNeeds) {}

  /** Whether a batch, a sync or the end of the run is waiting for some of the work. */
  get isAwaited(): boolean {
    return this.pending.length > 0 && this.pending.some(({ isAwaited }) => isAwaited);
  }

  /** @internal */
  forPort(endpoint: Endpoint, step: () => boolean, isVisible: boolean): Postponement {
    return new Postponement(this.needs, this.pending, endpoint, step, isVisible);
  }

  /** Whether one of the program's batches must wait until some of the work is done. */
  holdsBack(batch: Batch): boolean {
    return this.pending.some((one) => one.holdsBack(batch));
  }

  /**
   * Does a piece if the rank has nothing else to do, or if something waits for work that has stopped growing. Gives false if it has done
   * none.
   */
  advance(isIdle: boolean): boolean {
    const { pending } = this;
    if (pending.length === 0) return false;
    const next = pending.find((one) => one.mayRun && (isIdle || (one.isAwaited && !one.isGrowing)));
    for (const one of pending) one.isGrowing = false;
    if (next === undefined) return false;
    this.needs.host.resetAlarm();
    next.advance();
    this.needs.host.observer?.stopped();
    return true;
  }
}
