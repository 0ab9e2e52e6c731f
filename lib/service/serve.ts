import { Group } from '../collectives/group.js';
import { describeThrown, show } from '../errors/show.js';
import type { Rank } from '../rank/rank.js';
import type { Caller, Cargo, Request } from '../runtime/caller.js';
import { loadAnswer, memoryOf, unload } from './cargo.js';

declare const types: unique symbol;

/** What `serve` resolves to. Return it from `main`, and `start` knows the types of a call. It has nothing at run time. */
export interface Served<Input, Answer> {
  /** Only for the compiler. */
  readonly [types]?: (input: Input) => Answer;
}

/** How a rank gets its requests and gives its answers. */
interface Exchange {
  next(): Promise<Request>;
  answer(cargo: Cargo): Promise<void> | void;
}

const served = new WeakSet<Rank>();

/** What the profiler charges the time between calls to. */
const WAITING = 'next call';
const END_OF_CALL = 'serve(), for the other ranks to finish the call';

function listen(rank: Rank, caller: Caller): Promise<Request> {
  const suspension = rank.suspend<Request>('the other ranks to finish the call', WAITING);
  caller.listen((request) => suspension.resume(request));
  return suspension.promise;
}

/** The host reaches every rank. */
const direct = (rank: Rank, caller: Caller): Exchange => ({
  next: () => listen(rank, caller),
  answer: (cargo) => caller.reply([cargo], memoryOf(cargo)),
});

/** Each process has a host. The first one's requests count, and all get every answer. */
const relayed = (rank: Rank, caller: Caller, group: Group): Exchange => ({
  async next() {
    const request = rank.id === 0 ? await listen(rank, caller) : 'close';
    return group.relay<Request>(`${WAITING}()`, request);
  },
  async answer(cargo) {
    const all = await group.allGather(structuredClone(cargo, { transfer: memoryOf(cargo) }), END_OF_CALL);
    caller.reply(all, memoryOf(...all));
  },
});

/**
 * Collective. Answers the calls of the host that began the program with `start`, and resolves when that closes the service.
 * Every call runs `answer` on all ranks, one call at a time, so it may use collectives. An error in it ends the service.
 *
 * Ranks may share the typed arrays in the input, so do not change them. Those in an answer are moved, and left empty here.
 */
export function serve<Input = void, Answer = unknown>(
  rank: Rank,
  answer: (input: Input) => Answer | PromiseLike<Answer>,
): Promise<Served<Input, Answer>> {
  return rank.mustAwait('serve()', answerCalls(rank, answer as (input: unknown) => unknown));
}

async function answerCalls(rank: Rank, answer: (input: unknown) => unknown): Promise<object> {
  const { runtime } = rank;
  if (typeof answer !== 'function')
    throw new TypeError(`serve takes a function that answers a call, not ${show(answer)}`);
  const { caller } = runtime.host;
  if (caller === undefined)
    throw new Error('serve() answers the calls of a host, so this program must be begun with start()');
  if (served.has(rank)) throw new Error('A program can call serve() only once');
  served.add(rank);
  const group = new Group(runtime, 'serve', '');
  const exchange = (runtime.sharesMemory ? direct : relayed)(rank, caller, group);
  await group.barrier('serve()');
  caller.reply('ready');
  try {
    for (let request; (request = await exchange.next()) !== 'close';)
      await hand(exchange, await answer(unload(request)));
  } catch (error) {
    // Even if `main` catches it, since the other ranks and the host are in the middle of the call.
    runtime.fail(error);
    throw error;
  }
  return {};
}

async function hand(exchange: Exchange, answer: unknown): Promise<void> {
  try {
    await exchange.answer(loadAnswer(answer));
  } catch (cause) {
    throw new TypeError(`The answer to a call must be data that can be copied: ${describeThrown(cause)}`, {
      cause,
    });
  }
}
