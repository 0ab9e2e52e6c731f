import { types } from 'node:util';
import type { Ledgers } from '../ledgers/ledger.js';
import type { Counts } from '../measurement/statistics.js';
import type { Endpoint } from '../messages/endpoint.js';
import type { Flow } from '../messages/flow.js';
import { HandlerLoad } from '../messages/handler-load.js';
import type { Serving } from '../messages/serving.js';
import type { FiberOptions } from '../threads/fiber.js';
import type { Host } from '../threads/host.js';
import type { Threads } from '../threads/threads.js';

export interface HandlerNeeds {
  readonly id: number;
  readonly threads: Threads;
  readonly serving: Serving;
  readonly flow: Pick<Flow, 'add' | 'remove' | 'mustDefer'>;
  readonly host: Pick<Host, 'alarm'>;
  readonly ledgers: Pick<Ledgers, 'phasesEnded'>;
  readonly counts: Pick<Counts, 'localMessages'>;
  readonly fail: (error: unknown) => void;
}

export type HandlerBody<T> = (value: T, from: number) => unknown;

/** What the thread and the promises of a pending call cost in memory, besides its message. */
export const PENDING_BYTES = 512;

/** Gives each call of an async function a thread of its own. Other functions stay as they are. */
export function threaded<Args extends unknown[], Result>(
  threads: Threads,
  body: (...args: Args) => Result,
  endpoint: () => Endpoint,
  scheduler: FiberOptions['scheduler'],
): (...args: Args) => Result | Promise<Result> {
  if (!types.isAsyncFunction(body)) return body;
  let name: string | undefined;
  return (...args) => {
    const { title, accounts } = endpoint();
    const thread = threads.create((name ??= `serving ${title}`), { scheduler }, [accounts.inner], title);
    return threads.enter(thread, () => body(...args));
  };
}

/** The calls of one handler's function, and their accounts with syncs and with flow control. */
export class HandlerCalls<T> {
  /** This is set as soon as the handler's port exists. */
  endpoint!: Endpoint;
  readonly body: HandlerBody<T>;
  private readonly pending = new HandlerLoad('pending', this);
  /** This is 1 if the handler's promises come from a function that is not async, and so have no thread. */
  private readonly unthreaded: number;

  /**
   * @param source The user's function, which `fn` may wrap.
   * @param keepsOrder The handler's messages are handled in their order of arrival, so it makes no difference where they wait.
   */
  constructor(
    private readonly needs: HandlerNeeds,
    fn: HandlerBody<T>,
    source: unknown,
    scheduler: FiberOptions['scheduler'],
    readonly keepsOrder: boolean,
  ) {
    this.body = threaded(needs.threads, fn, () => this.endpoint, scheduler);
    this.unthreaded = types.isAsyncFunction(source) ? 0 : 1;
  }

  get title(): string {
    return this.endpoint.title;
  }

  /** Handles a message that has been counted as work of its own. */
  handle(value: T, from: number, tags: number, bytes: number): void {
    const { serving } = this.needs;
    const { accounts } = this.endpoint;
    const { endpoint: interrupted, tags: interruptedTags } = serving;
    serving.endpoint = this.endpoint;
    serving.tags = tags;
    accounts.enter(tags);
    accounts.inner.depth++;
    const result = this.body(value, from);
    accounts.inner.depth--;
    if (typeof result === 'object') this.returned(result, bytes);
    accounts.finish(tags);
    serving.endpoint = interrupted;
    serving.tags = interruptedTags;
  }

  /** If the function has given a promise, keeps its message of so many bytes unhandled until that settles. */
  returned(result: Partial<PromiseLike<unknown>> | null, bytes: number): void {
    if (typeof result?.then !== 'function') return;
    const { endpoint, pending, unthreaded } = this;
    const { serving, threads, flow, host, fail } = this.needs;
    const { tags } = serving;
    endpoint.accounts.beginAsync(tags);
    threads.unthreaded += unthreaded;
    result.then(() => {
      threads.unthreaded -= unthreaded;
      flow.remove(pending, PENDING_BYTES + bytes);
      endpoint.accounts.finishAsync(tags);
    }, fail);
    flow.add(pending, PENDING_BYTES + bytes);
    endpoint.addsPending = this.keepsOrder;
    if (flow.mustDefer(endpoint)) host.alarm[0] = 1;
  }
}
