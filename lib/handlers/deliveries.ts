// The three ways in which a message gets to its handler's function.
import type { Codec } from '../codecs/codec.js';
import { copier } from '../codecs/copier.js';
import { specialise } from '../compiling/specialise.js';
import type { Receive } from '../messages/endpoint.js';
import { HandlerLoad } from '../messages/handler-load.js';
import type { Serving } from '../messages/serving.js';
import type { FiberOptions } from '../threads/fiber.js';
import type { Send } from './caches.js';
import { type HandlerBody, type HandlerNeeds, PENDING_BYTES, type HandlerCalls } from './handler-calls.js';

/** What a waiting fiber costs in memory, besides its message. */
const FIBER_BYTES = 200;

function inOrderCode<T>(
  { read }: Codec<T>,
  body: HandlerBody<T>,
  calls: Pick<HandlerCalls<T>, 'returned'>,
  serving: Serving,
  alarm: Int32Array,
): Receive {
  return (reader, count, from) => {
    let handled = 0;
    while (handled < count) {
      const start = reader.offset;
      const result = body(read(reader), from);
      handled++;
      if (typeof result === 'object') calls.returned(result, reader.offset - start);
      if (alarm[0] !== 0) break;
    }
    serving.unread = count - handled;
  };
}

/**
 * Handles messages straight from the packet, many at a time.
 * @param fn The function to compile a copy of the loop for. Without it the shared loop serves.
 */
export function inOrder<T>(
  { serving, host }: HandlerNeeds,
  codec: Codec<T>,
  calls: HandlerCalls<T>,
  fn: unknown,
  subject: string,
): Receive {
  const code = fn === undefined ? inOrderCode : specialise(inOrderCode<T>, codec.name, fn, subject);
  return code(codec, calls.body, calls, serving, host.alarm);
}

/** Handles each message as a fiber of its own, when a scheduler selects that. */
export function asFibers<T>(
  { serving, flow, threads, host }: HandlerNeeds,
  codec: Codec<T>,
  calls: HandlerCalls<T>,
  scheduler: FiberOptions['scheduler'],
  priority: number | ((value: T) => number) | undefined,
): Receive {
  const waiting = new HandlerLoad(calls.keepsOrder ? 'queued' : 'ranked', calls);
  return (reader, count, from) => {
    const { tags } = serving;
    const { accounts, category, addsPending } = calls.endpoint;
    // Nothing holds a fiber back once it is enabled, so it counts as a pending call already if its handler makes those.
    const overhead = addsPending ? PENDING_BYTES : FIBER_BYTES;
    for (let i = 0; i < count; i++) {
      const start = reader.offset;
      const value = codec.read(reader);
      const bytes = reader.offset - start;
      accounts.beginHere(tags);
      flow.add(waiting, overhead + bytes);
      const run = (): void => {
        flow.remove(waiting, overhead + bytes);
        calls.handle(value, from, tags, bytes);
      };
      const order = typeof priority === 'function' ? priority(value) : priority;
      threads.fiber(run, { scheduler, priority: order, category }).enable();
      // A fiber is far larger than its message, so the rest of a batch waits as bytes once too many are queued.
      if (calls.keepsOrder && host.alarm[0] !== 0) {
        serving.unread = count - i - 1;
        return;
      }
    }
  };
}

/** Handles a message to this rank inside its send, unless a freeze may hold that message or earlier ones. */
export function preempting<T>(
  { id, counts, threads }: HandlerNeeds,
  codec: Codec<T>,
  calls: HandlerCalls<T>,
  send: Send<T>,
): Send<T> {
  const { endpoint } = calls;
  const { accounts, category } = endpoint;
  const copy = copier(codec);
  return (to, value) => {
    const { tags } = accounts;
    if (to !== id || endpoint.disposed || accounts.isFrozen(tags) || accounts.isJoined(tags))
      return send(to, value);
    const message = copy(value);
    counts.localMessages++;
    accounts.beginHere(tags);
    threads.fiber(() => calls.handle(message, to, tags, 0), { scheduler: 'preemptive', category }).enable();
  };
}
