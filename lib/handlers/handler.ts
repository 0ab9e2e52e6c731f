import { checkCodec, type Codec, type FixedLayout } from '../codecs/codec.js';
import { lendsArrays } from '../codecs/description.js';
import type { Sendable } from '../codecs/sendable.js';
import { specialise } from '../compiling/specialise.js';
import { subjectOf } from '../compiling/subjects.js';
import { MAX_BATCH_COUNT } from '../messages/wire.js';
import type { Port } from '../messages/port.js';
import type { Parts } from '../objects/parts.js';
import { createPort, type PortOptions } from '../objects/port-options.js';
import type { FiberOptions } from '../threads/fiber.js';
import { type Combining, combining, droppingDuplicates, type Send } from './caches.js';
import { asFibers, inOrder, preempting } from './deliveries.js';
import { type HandlerBody, type HandlerNeeds, HandlerCalls } from './handler-calls.js';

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
  readonly send: (to: number, value: Sendable<T>) => void;
  /** Frees this rank's part. A message that comes for it afterwards fails the run, so `sync` first. */
  dispose(): void;
}

function sendCode<T>(port: Port, codec: Codec<T>, lends: boolean): Send<T> {
  const { write } = codec;
  if (lends) return (to, value) => port.commitWith(port.begin(to), write, value);
  return (to, value) => {
    const writer = port.begin(to);
    write(writer, value);
    port.commit(writer);
  };
}

/** The send of a message of fixed size, which needs no cursor. */
function fixedSendCode<T>(port: Port, { store, width }: FixedLayout<T>, maxCount: number): Send<T> {
  const { boxes, endpoint, aggregation, sender } = port;
  return (to, value) => {
    let box = boxes[to];
    if (box === undefined || box.endpoint !== endpoint) box = sender.openBatch(endpoint, to);
    const at = box.end;
    const end = at + width;
    if (end > box.capacity) box.reserve(width);
    store(box.view, at, value);
    box.end = end;
    if (++box.count === maxCount || end >= aggregation) sender.ship(box);
  };
}

/**
 * @param wraps For a handler that serves a procedure: its kind, the user's function, and whether its argument lends arrays.
 * Such a handler gets no compiled copy of the code, which would gain little beside the cost of a call.
 * @internal
 */
export function createHandler<T>(
  needs: HandlerNeeds,
  parts: Parts,
  codec: Codec<T>,
  fn: HandlerBody<T>,
  options: HandlerOptions<T>,
  wraps?: { kind: string; fn: unknown; lends: boolean },
): Handler<T> & { readonly port: Port } {
  checkCodec(codec);
  if (typeof fn !== 'function') throw new TypeError('A handler needs a function after its codec');
  const { scheduler, priority, combine, dropDuplicates } = options;
  if (combine && (typeof combine.key !== 'function' || typeof combine.merge !== 'function'))
    throw new TypeError("A handler's combine is two functions, { key, merge }");
  if (dropDuplicates && typeof dropDuplicates !== 'function')
    throw new TypeError('dropDuplicates is a function that gives the key of a message');
  needs.threads.checkScheduler(scheduler);

  const keepsOrder = priority === undefined && scheduler !== 'priority' && typeof scheduler !== 'object';
  const calls = new HandlerCalls(needs, fn, wraps?.fn ?? fn, scheduler, keepsOrder);
  const subject = wraps ? '' : subjectOf(`handler ${options.name ?? ''}`.trim(), codec.name);
  const receive =
    keepsOrder && (scheduler === undefined || scheduler === 'preemptive')
      ? inOrder(needs, codec, calls, wraps ? undefined : fn, subject)
      : asFibers(needs, codec, calls, scheduler, priority);
  const port = createPort(parts, wraps?.kind ?? `handler(${codec.name})`, receive, options);
  calls.endpoint = port.endpoint;

  let send: Send<T>;
  if (wraps) send = sendCode(port, codec, wraps.lends);
  else if (codec.fixed)
    send = specialise(fixedSendCode<T>, codec.name, subject)(port, codec.fixed, MAX_BATCH_COUNT);
  else send = specialise(sendCode<T>, codec.name, subject)(port, codec, lendsArrays(codec));
  if (combine) send = combining(port, codec, combine, send);
  else if (scheduler === 'preemptive') send = preempting(needs, codec, calls, send);
  if (dropDuplicates) send = droppingDuplicates(port, needs.ledgers, dropDuplicates, send);
  return { send: send as Send<Sendable<T>>, dispose: () => parts.release(port), port };
}
