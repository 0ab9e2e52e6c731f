import { checkCodec, type Codec } from '../codecs/codec.js';
import { copier } from '../codecs/copier.js';
import type { PortOptions, Scope } from '../objects/scope.js';
import { specialise } from '../specialise.js';
import type { FiberOptions } from '../threads/fiber.js';
import { outlast, threaded } from './async-work.js';
import { type Combining, combining, droppingDuplicates } from './caches.js';
import type { Port, Receive } from './port.js';

/** Options of `procedure`, which `handler` has too. */
export interface ProcedureOptions<T> extends PortOptions {
  /**
   * Gives each message to this scheduler as a fiber of its own. Without it, messages are handled in the order of
   * their arrival, many at a time, which is several times faster.
   */
  scheduler?: FiberOptions['scheduler'];
  /** The priority of each message's fiber. It makes `'priority'` the default scheduler. */
  priority?: number | ((value: T) => number);
}

/** Options of `handler`. */
export interface HandlerOptions<T> extends ProcedureOptions<T> {
  /** Lets the sender merge messages that have the same key. They then no longer arrive in order. */
  combine?: Combining<T>;
  /**
   * For messages that have no further effect when repeated: gives a key that only equal messages share, so that the sender
   * can drop one that it has sent lately. It forgets them at each sync.
   */
  dropDuplicates?: (value: T) => number | string;
}

/** Starts fibers on other ranks. Make one with `rank.handler`. */
export interface Handler<T> {
  /**
   * Has the handler's function called with a copy of `value` on rank `to`, once, and in order with this rank's
   * other sends to it. It never blocks. A value that does not fit the codec throws, and nothing is sent.
   */
  readonly send: (to: number, value: T) => void;
  /** Frees this rank's part. A message that comes for it afterwards fails the run, so `sync` first. */
  dispose(): void;
}

type Body<T> = (value: T, from: number) => unknown;

/** What a waiting fiber costs in memory, besides its message. */
const FIBER_BYTES = 200;

function sendCode<T>(port: Port, codec: Codec<T>): Handler<T>['send'] {
  const { write } = codec;
  return (to, value) => {
    const writer = port.begin(to);
    write(writer, value);
    port.commit(writer);
  };
}

function receiveCode<T>(codec: Codec<T>, body: Body<T>, onObject: (result: object | null) => void): Receive {
  const { read } = codec;
  return (reader, count, from) => {
    for (let i = 0; i < count; i++) {
      const result = body(read(reader), from);
      if (typeof result === 'object') onObject(result);
    }
  };
}

/**
 * @param wraps For a handler that serves a procedure: its kind, and the user's function.
 * @internal
 */
export function createHandler<T>(
  scope: Scope,
  codec: Codec<T>,
  fn: Body<T>,
  options: HandlerOptions<T>,
  wraps?: { kind: string; fn: unknown },
): Handler<T> & { readonly port: Port } {
  checkCodec(codec);
  if (typeof fn !== 'function') throw new TypeError('A handler needs a function after its codec');
  const { runtime } = scope;
  const { threads, receiver, flow } = runtime;
  const { scheduler, priority, combine, dropDuplicates } = options;
  if (combine && (typeof combine.key !== 'function' || typeof combine.merge !== 'function'))
    throw new TypeError("A handler's combine is two functions, { key, merge }");
  if (dropDuplicates && typeof dropDuplicates !== 'function')
    throw new TypeError('dropDuplicates is a function that gives the key of a message');
  runtime.dispatcher.lane({ scheduler });

  const onObject = (result: Partial<PromiseLike<unknown>> | null): void => {
    if (typeof result?.then === 'function')
      outlast(runtime, port, result as PromiseLike<unknown>, wraps?.fn ?? fn);
  };
  const asFibers: Receive = (reader, count, from) => {
    const { tags } = receiver;
    for (let i = 0; i < count; i++) {
      const start = reader.offset;
      const value = codec.read(reader);
      const bytes = FIBER_BYTES + reader.offset - start;
      port.accounts.beginHere(tags);
      flow.add(bytes);
      const run = (): void => {
        flow.remove(bytes);
        handle(value, from, tags);
      };
      const order = typeof priority === 'function' ? priority(value) : priority;
      threads.fiber(run, { scheduler, priority: order, category: port.category }).enable();
    }
  };
  /** Handles a message that has been counted as work of its own. */
  const handle = (value: T, from: number, tags: number): void => {
    const interrupted = receiver.tags;
    receiver.tags = tags;
    port.accounts.enter(tags);
    port.accounts.inner.depth++;
    const result = body(value, from);
    port.accounts.inner.depth--;
    if (typeof result === 'object') onObject(result);
    port.accounts.finish(tags);
    receiver.tags = interrupted;
  };

  const inOrder = priority === undefined && (scheduler === undefined || scheduler === 'preemptive');
  const body = threaded(runtime, fn, () => port, scheduler);
  const receive = inOrder ? specialise(receiveCode<T>, codec.name, fn)(codec, body, onObject) : asFibers;
  const { name, snapshot, category } = options;
  const port = scope.port(wraps?.kind ?? `handler(${codec.name})`, receive, { name, snapshot, category });
  const send = specialise(sendCode<T>, codec.name)(port, codec);

  let copyOf: ((value: T) => T) | undefined;
  /** A preemptive message to this rank runs inside the send, unless a freeze may hold it, or earlier ones. */
  const preempt = (to: number, value: T): void => {
    const { tags } = port.accounts;
    if (to !== runtime.id || port.disposed || port.accounts.isFrozen(tags) || port.accounts.isJoined(tags))
      return send(to, value);
    const copy = (copyOf ??= copier(codec))(value);
    runtime.counts.localMessages++;
    port.accounts.beginHere(tags);
    threads.fiber(() => handle(copy, to, tags), { scheduler, category: port.category }).enable();
  };
  let outer = combine ? combining(port, codec, combine, send) : scheduler === 'preemptive' ? preempt : send;
  if (dropDuplicates) outer = droppingDuplicates(port, runtime.ledgers, dropDuplicates, outer);
  return { send: outer, dispose: () => scope.release(port), port };
}
