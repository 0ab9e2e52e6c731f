import { any } from '../codecs/any.js';
import { checkCodec, type Codec } from '../codecs/codec.js';
import { lendsArrays } from '../codecs/description.js';
import { bool, u32 } from '../codecs/scalars.js';
import type { Sendable } from '../codecs/sendable.js';
import { addCallers, callers } from '../errors/callers.js';
import { type ErrorRecord, packError, unpackError } from '../errors/error-record.js';
import type { Receive } from '../messages/endpoint.js';
import type { Parts } from '../objects/parts.js';
import type { Suspension } from '../threads/suspension.js';
import { createHandler, type ProcedureOptions } from './handler.js';
import { type HandlerNeeds, threaded } from './handler-calls.js';

/** Calls a function on other ranks. Make one with `rank.procedure`. */
export interface Procedure<Argument, Result> {
  /**
   * Resolves to what the function returns on rank `to`, or rejects with what it throws.
   * @rejects alone
   */
  readonly call: (to: number, value: Sendable<Argument>) => Promise<Result>;
  /** Frees this rank's part. A call or a reply that comes for it afterwards fails the run, so `sync` first. */
  dispose(): void;
}

interface ProcedureRequest<Argument> {
  readonly ticket: number;
  readonly value: Argument;
}

/** A request's codec is written by hand, since a struct's would be compiled for every procedure of a structure, used or not. */
function requestOf<Argument>({ name, write, read }: Codec<Argument>): Codec<ProcedureRequest<Argument>> {
  return {
    name: `request(${name})`,
    write(writer, { ticket, value }) {
      u32.write(writer, ticket);
      write(writer, value);
    },
    read: (reader) => ({ ticket: u32.read(reader), value: read(reader) }),
  };
}

/** @internal */
export function createProcedure<Argument, Result>(
  needs: HandlerNeeds,
  parts: Parts,
  argument: Codec<Argument>,
  result: Codec<Result>,
  fn: (value: Argument, from: number) => unknown,
  options: ProcedureOptions<Argument>,
): Procedure<Argument, Result> {
  [argument, result].forEach(checkCodec);
  if (typeof fn !== 'function') throw new TypeError('A procedure needs a function after its two codecs');
  const { threads } = needs;
  const body = threaded(threads, fn, () => requests.port.endpoint, options.scheduler);
  /** The calls that await a reply, by ticket. Tickets are used again, so the array stays as short as it can. */
  const pending: (Suspension<Result> | undefined)[] = [];
  const freeTickets: number[] = [];
  const resultLends = lendsArrays(result);

  const takeReplies: Receive = (reader, count) => {
    for (let i = 0; i < count; i++) {
      const ticket = u32.read(reader) >> 1;
      const suspension = pending[ticket];
      pending[ticket] = undefined;
      freeTickets.push(ticket);
      if (bool.read(reader)) suspension?.resume(result.read(reader));
      else suspension?.fail(unpackError(any.read(reader) as ErrorRecord));
    }
  };
  const write = <T>(to: number, ticket: number, returned: boolean, codec: Codec<T>, outcome: T): void => {
    const writer = replies.begin(to);
    u32.write(writer, ticket);
    bool.write(writer, returned);
    if (returned && resultLends) return replies.commitWith(writer, codec.write, outcome);
    codec.write(writer, outcome);
    replies.commit(writer);
  };
  const writeAwaited: typeof write = (to, ...rest) =>
    replies.sender.sendAwaited(to, () => write(to, ...rest));
  /** On the wire a ticket is doubled, and has one added if a pending handler is waiting for the reply. */
  const reply: typeof write = (to, ticket, returned, codec, outcome) =>
    ticket & 1
      ? writeAwaited(to, ticket, returned, codec, outcome)
      : write(to, ticket, returned, codec, outcome);
  const constructed = callers();
  const answer = (to: number, ticket: number, outcome: unknown): void => {
    try {
      reply(to, ticket, true, result, outcome as Result);
    } catch (error) {
      throw addCallers(error, 'in the result of the procedure that was constructed', constructed);
    }
  };
  const refuse = (to: number, ticket: number, error: unknown): void =>
    reply(to, ticket, false, any, packError(error));

  const serve = ({ ticket, value }: ProcedureRequest<Argument>, from: number): unknown => {
    try {
      const outcome = body(value, from);
      if (typeof (outcome as Partial<PromiseLike<Result>> | undefined)?.then === 'function') {
        return Promise.resolve(outcome)
          .then((late) => answer(from, ticket, late))
          .catch((error: unknown) => refuse(from, ticket, error));
      }
      answer(from, ticket, outcome);
    } catch (error) {
      refuse(from, ticket, error);
    }
    return undefined;
  };
  const { name, snapshot, category, scheduler, priority, ordered } = options;
  const requests = createHandler(
    needs,
    parts,
    requestOf(argument),
    serve,
    {
      name,
      snapshot,
      category,
      scheduler,
      ordered,
      priority: typeof priority === 'function' ? ({ value }) => priority(value) : priority,
    },
    { kind: `procedure(${argument.name}, ${result.name})`, fn, lends: lendsArrays(argument) },
  );
  const replies = parts.companionPort(requests.port, 'replies', takeReplies);
  const { sender, endpoint } = requests.port;
  endpoint.takesCalls = replies.endpoint.takesReplies = true;
  const askAwaited = (to: number, ticket: number, value: Argument): void =>
    sender.sendAwaited(to, () => requests.send(to, { ticket, value }));

  const call = (to: number, value: Sendable<Argument>): Promise<Result> => {
    const ticket = freeTickets.pop() ?? pending.length;
    pending[ticket] = undefined;
    try {
      if (sender.orderingPolicy.isCallAwaited) askAwaited(to, 2 * ticket + 1, value as Argument);
      else requests.send(to, { ticket: 2 * ticket, value: value as Argument });
    } catch (error) {
      freeTickets.push(ticket);
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- passed on as it was thrown
      return Promise.reject(error);
    }
    const suspension = threads.suspend<Result>(
      () => `rank ${to} to answer ${endpoint.title}`,
      category ?? name ?? 'call',
    );
    pending[ticket] = suspension;
    return suspension.promise;
  };
  const dispose = (): void => {
    requests.dispose();
    parts.release(replies);
  };
  return { call, dispose };
}
