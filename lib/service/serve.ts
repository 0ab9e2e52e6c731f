import { Group } from '../collectives/group.js';
import { checkOptions } from '../errors/checks.js';
import { describeThrown, show } from '../errors/show.js';
import type { Rank } from '../rank/rank.js';
import type { Caller, Payload, ServiceRequest } from '../runtime/caller.js';
import { packAnswer, transferring, unpackPayload } from './payload.js';
import { Recovery } from './recovery.js';

declare const types: unique symbol;

/** What `serve` resolves to. Return it from `main`, and `start` knows the types of a call. It has nothing at run time. */
export interface Served<Input, Answer> {
  /** This property exists only for the compiler. */
  readonly [types]?: (input: Input) => Answer;
}

/** Options of `serve`. */
export interface ServeOptions {
  /**
   * What a throw in a call does. With `'end'`, the default, it ends the service. With `'reject'` only that call rejects, if the ranks can
   * safely go on: all have called the same collectives, and none has left one unfinished. Each call then takes one more collective.
   */
  onThrow?: 'end' | 'reject';
}

/** How a rank gets its requests and gives its answers. */
interface CallChannel {
  readonly next: () => Promise<ServiceRequest>;
  readonly answer: (payload: Payload) => Promise<void> | void;
}

const served = new WeakSet<Rank>();

/** What the profiler charges the time between calls to. */
const WAITING = 'next call';
const END_OF_CALL = 'serve(), for the other ranks to finish the call';

function listen(rank: Rank, caller: Caller): Promise<ServiceRequest> {
  const suspension = rank.suspend<ServiceRequest>('the other ranks to finish the call', WAITING);
  caller.listen((request) => suspension.resume(request));
  return suspension.promise;
}

const cloned = (payload: Payload): Payload =>
  transferring([payload], (transfer) => structuredClone(payload, { transfer }));

/** The channel where all ranks are in the host's process, so that it reaches each one. */
const direct = (rank: Rank, caller: Caller): CallChannel => ({
  next: () => listen(rank, caller),
  answer: (payload) => transferring([payload], (moved) => caller.reply([payload], moved)),
});

/** The channel under MPI, where each process has a host. The first host's requests count, and all hosts get every answer. */
const relayed = (rank: Rank, caller: Caller, group: Group): CallChannel => ({
  async next() {
    const request = rank.id === 0 ? await listen(rank, caller) : 'close';
    return group.relay<ServiceRequest>(`${WAITING}()`, request);
  },
  async answer(payload) {
    const all = await group.allGather(cloned(payload), END_OF_CALL);
    transferring(all, (moved) => caller.reply(all, moved));
  },
});

/**
 * Collective. Answers the calls of the host that began the program with `start`, and resolves when that closes the service.
 * Every call runs `answer` on all ranks, one call at a time, so it may use collectives. An error in it ends the service, unless `onThrow`
 * says otherwise.
 *
 * Ranks may share the typed arrays in the input, so do not change them. Those in an answer are moved, and left empty here.
 */
export function serve<Input = void, Answer = unknown>(
  rank: Rank,
  answer: (input: Input) => Answer | PromiseLike<Answer>,
  options: ServeOptions = {},
): Promise<Served<Input, Answer>> {
  return rank.mustAwait('serve()', answerCalls(rank, answer as (input: unknown) => unknown, options));
}

async function answerCalls(
  rank: Rank,
  answer: (input: unknown) => unknown,
  options: ServeOptions,
): Promise<object> {
  const { runtime } = rank;
  if (typeof answer !== 'function')
    throw new TypeError(`serve takes a function that answers a call, not ${show(answer)}`);
  checkOptions('serve', options, ['onThrow']);
  const { onThrow = 'end' } = options;
  if (onThrow !== 'end' && onThrow !== 'reject')
    throw new TypeError(`onThrow must be 'end' or 'reject', not ${show(onThrow)}`);
  const { caller } = runtime.host;
  if (caller === undefined)
    throw new Error('serve() answers the calls of a host, so this program must be begun with start()');
  if (served.has(rank)) throw new Error('A program can call serve() only once');
  served.add(rank);
  const group = new Group(runtime, 'serve', '');
  const channel = (runtime.sharesMemory ? direct : relayed)(rank, caller, group);
  const recovery = onThrow === 'reject' ? new Recovery(rank, group) : undefined;
  await group.barrier(recovery ? "serve() with onThrow: 'reject'" : 'serve()');
  caller.reply('ready');
  try {
    for (let request; (request = await channel.next()) !== 'close';) {
      if (request === 'dropped') caller.reply(request);
      else if (recovery === undefined)
        await cloneAnswer(await answer(unpackPayload(request)), channel.answer);
      else {
        const input = unpackPayload(request);
        const outcome = await recovery.run(async () => cloneAnswer(await answer(input), cloned));
        await ('result' in outcome ? channel.answer(outcome.result) : caller.reply(outcome));
      }
    }
  } catch (error) {
    // The run fails even if `main` catches the error, since the other ranks and the host are in the middle of the call.
    runtime.fail(error);
    throw error;
  }
  return {};
}

async function cloneAnswer<T>(answer: unknown, clone: (payload: Payload) => T | Promise<T>): Promise<T> {
  try {
    return await clone(packAnswer(answer));
  } catch (cause) {
    throw new TypeError(`The answer to a call must be data that can be copied: ${describeThrown(cause)}`, {
      cause,
    });
  }
}
