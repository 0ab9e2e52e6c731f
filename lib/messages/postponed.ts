import type { Dispatcher } from '../threads/dispatcher.js';
import type { Host } from '../threads/host.js';
import type { Endpoint } from './endpoint.js';
import type { Serving } from './serving.js';

const NONE = -1;

/** @internal */
export interface PostponingNeeds {
  readonly serving: Serving;
  readonly dispatcher: Pick<Dispatcher, 'running'>;
  readonly host: Pick<Host, 'observer'>;
  readonly fail: (error: unknown) => void;
}

/**
 * The work that one port's messages have asked for, and that it has put off. It counts as one more batch with the tags of those
 * messages, so a sync, a freeze and the end of a run wait for it as they would for them.
 * @internal
 */
export class Postponement {
  /** More has been added since the rank last looked. */
  isGrowing = false;
  private tags = NONE;

  /** @param step Does a short piece of the work, and gives whether any is left. */
  constructor(
    private readonly needs: PostponingNeeds,
    private readonly pending: Postponement[],
    private readonly endpoint: Endpoint,
    private readonly step: () => boolean,
  ) {}

  get isAwaited(): boolean {
    const { outer, inner } = this.endpoint.accounts;
    return outer.isAwaited || inner.isAwaited;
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
    const { dispatcher, fail } = this.needs;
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
    pending.splice(pending.indexOf(this), 1);
    endpoint.accounts.enter(tags);
    endpoint.accounts.finish(tags);
  }
}

/** All the work that a rank's ports have put off. */
export class Postponed {
  private readonly pending: Postponement[] = [];

  constructor(private readonly needs: PostponingNeeds) {}

  /** Whether a sync, or the end of the run, is waiting for some of it. */
  get isAwaited(): boolean {
    return this.pending.length > 0 && this.pending.some(({ isAwaited }) => isAwaited);
  }

  /** @internal */
  forPort(endpoint: Endpoint, step: () => boolean): Postponement {
    return new Postponement(this.needs, this.pending, endpoint, step);
  }

  /**
   * Does a piece if the rank has nothing else to do, or if a sync waits for work that has stopped growing. Gives false if it has done
   * none.
   */
  advance(isIdle: boolean): boolean {
    const { pending } = this;
    if (pending.length === 0) return false;
    const next = pending.find((one) => one.isAwaited && !one.isGrowing) ?? (isIdle ? pending[0] : undefined);
    for (const one of pending) one.isGrowing = false;
    if (next === undefined) return false;
    next.advance();
    this.needs.host.observer?.stopped();
    return true;
  }
}
