import { checkOptions } from '../errors/checks.js';
import { RankError } from '../errors/errors.js';
import { unpackFailure } from '../errors/failure.js';
import { describeThrown, show } from '../errors/show.js';
import type { ServiceReply, ServiceRequest } from '../runtime/caller.js';
import { packInput, unpackPayload } from './payload.js';
import { RequestQueue, type QueuedRequest } from './requests.js';
import type { CallOptions, CloseOptions, Service } from './service.js';

const CLOSE_TIMEOUT = 5000;
/** In milliseconds: the longest that a timer can be set for. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** The host's connection to the ranks that it runs. */
export interface Connection {
  /** Whether this host's requests count. Under MPI only the first process's do. */
  readonly sendsRequests: boolean;
  /** How many of the ranks reply on this connection. */
  readonly ranks: number;
  /** Clones the request for each rank. If that throws, none has it. */
  send(request: ServiceRequest): void;
  /** Sets whether the ranks keep the process alive. */
  keepAlive(isAlive: boolean): void;
}

/** Runs a program until it ends or the signal aborts. It gives the client a connection before any rank can reply. */
export type RunProgram = (client: ServiceClient, signal: AbortSignal) => Promise<unknown>;

/** One call. Under MPI its answers may come before this process has made it. */
class PendingCall {
  readonly parts: unknown[][] = [];
  arrived = 0;
  /** Why the call has no answers, although the service goes on. */
  error: Error | undefined = undefined;
  /** The call's signal has aborted, so nobody hears of its outcome. */
  isAbandoned = false;
  settle: ((isAnswered: boolean, outcome: unknown) => void) | undefined = undefined;
}

const closedError = (message: string): Error =>
  Object.assign(new Error(message), { code: 'ERR_SERVICE_CLOSED' });

const droppedError = (): Error => new DOMException('The first process has aborted this call', 'AbortError');

/** `inputs.map(service.call)` gives an index in place of options. */
function signalOf(options: CallOptions | undefined): AbortSignal | undefined {
  if (typeof options !== 'object' || options === null) return undefined;
  checkOptions('call', options, ['signal']);
  const { signal } = options;
  if (signal === undefined || typeof signal?.addEventListener === 'function') return signal;
  throw new TypeError(`signal must be an AbortSignal, not ${show(signal)}`);
}

/** The host's side of a service: it matches the ranks' replies to the calls. */
export class ServiceClient {
  /** Called when the service has ended, and any failure has been told. */
  onSettled = (): void => {};
  /** The part of the client that `start` gives to the user. */
  readonly service: Service = {
    call: (input: unknown, options?: CallOptions) => this.call(input, options),
    close: (options) => this.close(options),
    [Symbol.asyncDispose]: () => this.close(),
  };
  private connection!: Connection;
  private readonly requests = new RequestQueue((request) => this.connection.send(request));
  /** The calls by number. One is here from when it is made or first answered, until it is both made and answered in full. */
  private readonly calls = new Map<number, PendingCall>();
  private callsMade = 0;
  /** For each rank, how many replies it has given, the first of which says that it is ready. */
  private replies: number[] = [];
  private waiting = 0;
  private onReady = (): void => {};
  private readonly stopper = new AbortController();
  /** Resolves when the program has ended, however it has. It never rejects. */
  private readonly ended: Promise<void>;
  private end: { reason: unknown; isUnreported: boolean } | undefined = undefined;
  private closed: Promise<void> | undefined = undefined;

  /** Resolves when all ranks have come to `serve`. */
  static async open(run: RunProgram, signal: AbortSignal | undefined): Promise<ServiceClient> {
    signal?.throwIfAborted();
    const client = new ServiceClient(run, signal);
    const isReady = await Promise.race([
      new Promise((resolve) => (client.onReady = () => resolve(true))),
      client.ended,
    ]);
    if (isReady) return client;
    signal?.throwIfAborted();
    if (client.end?.isUnreported) throw client.end.reason;
    throw new TypeError('main() returned without calling serve(), so there is nothing to call. Use launch');
  }

  private constructor(run: RunProgram, signal: AbortSignal | undefined) {
    const onAbort = (): void => this.stop(signal?.reason, false);
    signal?.addEventListener('abort', onAbort);
    this.ended = run(this, this.stopper.signal)
      .then(
        () => this.finish(closedError('The service has been closed'), false),
        (error) => this.finish(error, true),
      )
      .finally(() => signal?.removeEventListener('abort', onAbort));
  }

  connect(connection: Connection): void {
    this.connection = connection;
    this.replies = new Array<number>(connection.ranks).fill(0);
  }

  receive(index: number, reply: ServiceReply): void {
    const number = this.replies[index]++ - 1;
    if (this.end !== undefined) return;
    if (reply === 'ready') {
      if (this.replies.includes(0)) return;
      this.connection.keepAlive(false);
      return this.onReady();
    }
    // A process that only waits for the first to close has no use for the answers.
    if (this.closed !== undefined && number >= this.callsMade) return;
    const call = this.callAt(number);
    try {
      if (Array.isArray(reply)) call.parts[index] = reply.map(unpackPayload);
      else call.error ??= reply === 'dropped' ? droppedError() : unpackFailure(reply);
    } catch (error) {
      return this.fail(index, error);
    }
    call.arrived++;
    this.deliver(number, call);
    if (call.arrived === this.connection.ranks) this.requests.answered();
  }

  /** Ends the service, since a rank's answer could not be read. */
  fail(rank: number, cause: unknown): void {
    this.stop(new RankError(rank, cause), true);
  }

  private call(input: unknown, options: CallOptions | undefined): Promise<unknown[]> {
    return new Promise((resolve, reject) => {
      const signal = signalOf(options);
      if (this.end !== undefined && !this.calls.has(this.callsMade)) throw this.reportEnd();
      if (this.closed !== undefined) throw closedError('The service has been closed');
      const queued = this.request(input, signal);
      const number = this.callsMade++;
      const call = this.callAt(number);
      const abandon = (): void => {
        if (queued !== undefined) this.requests.drop(queued);
        call.isAbandoned = true;
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- as `fetch` does
        reject(signal?.reason);
      };
      call.settle = (isAnswered, outcome) => {
        signal?.removeEventListener('abort', abandon);
        (isAnswered ? resolve : reject)(outcome as unknown[]);
      };
      if (signal?.aborted) abandon();
      else signal?.addEventListener('abort', abandon);
      if (this.waiting++ === 0) this.connection.keepAlive(true);
      this.deliver(number, call);
    });
  }

  private request(input: unknown, signal: AbortSignal | undefined): QueuedRequest | undefined {
    if (!this.connection.sendsRequests) return undefined;
    if (signal?.aborted) return this.requests.add('dropped', false);
    try {
      return this.requests.add(packInput(input), signal !== undefined);
    } catch (cause) {
      const message = `The input of a call must be data that can be copied: ${describeThrown(cause)}`;
      throw new TypeError(message, { cause });
    }
  }

  async close(options: CloseOptions = {}): Promise<void> {
    checkOptions('close', options, ['timeout']);
    const { timeout = CLOSE_TIMEOUT } = options;
    if (!(typeof timeout === 'number' && timeout >= 0))
      throw new RangeError(`timeout must be a number of milliseconds, not ${show(timeout)}`);
    const cutShort = (): void => {
      const what = this.waiting > 0 ? 'The call' : 'main()';
      const error = closedError(`${what} had not finished ${timeout} ms after close(), and was stopped`);
      this.stop(error, true);
    };
    const timer =
      this.connection.sendsRequests && timeout <= LONGEST_TIMER ? setTimeout(cutShort, timeout) : undefined;
    await (this.closed ??= this.askToEnd());
    clearTimeout(timer);
    if (this.end?.isUnreported) throw this.reportEnd();
  }

  private reportEnd(): unknown {
    if (this.end !== undefined) this.end.isUnreported = false;
    this.onSettled();
    return this.end?.reason;
  }

  private askToEnd(): Promise<void> {
    this.connection.keepAlive(true);
    if (this.end === undefined && this.connection.sendsRequests) this.requests.add('close', false);
    return this.ended;
  }

  private callAt(number: number): PendingCall {
    if (!this.calls.has(number)) this.calls.set(number, new PendingCall());
    return this.calls.get(number) as PendingCall;
  }

  private deliver(number: number, { parts, arrived, error, settle }: PendingCall): void {
    if (settle === undefined || arrived < this.connection.ranks) return;
    this.calls.delete(number);
    if (--this.waiting === 0 && this.closed === undefined) this.connection.keepAlive(false);
    settle(error === undefined, error ?? ([] as unknown[]).concat(...parts));
  }

  private stop(reason: unknown, isFailure: boolean): void {
    this.finish(reason, isFailure);
    this.stopper.abort(reason);
  }

  /** @param isFailure `close` must report the reason, unless a call does. */
  private finish(reason: unknown, isFailure: boolean): void {
    if (this.end !== undefined) return;
    const isReported = [...this.calls.values()].some(({ settle, isAbandoned }) => settle && !isAbandoned);
    this.end = { reason, isUnreported: isFailure && !isReported };
    if (!this.end.isUnreported) this.onSettled();
    for (const [number, { settle }] of this.calls) {
      if (settle === undefined) continue;
      this.calls.delete(number);
      settle(false, reason);
    }
  }
}
