import { type Codec, copier, type ObjectOptions, type Scope } from '../../lib/index.js';
import { show } from '../../lib/internal.js';
import { forkCosts } from './costs.js';
import { ForkStack } from './fork-stack.js';
import { refuseBody, type TaskGenerator } from './forks.js';
import { withErrorContext, ParallelSearch } from './search.js';

/** Options of `forkJoin`. */
export interface ForkJoinOptions<T, R> extends ObjectOptions {
  /** The codec of a task. A task is encoded only if it is stolen. */
  task: Codec<T>;
  /** The codec of a result. A result is encoded only if its task was stolen, or is the root. */
  result: Codec<R>;
}

type ForkBody<T, R> = (task: T, stop: (result: R) => void) => TaskGenerator<T, R>;

/**
 * Wraps a body so that every task and result is copied as a steal would. A test then finds a value that does not fit
 * its codec on any schedule.
 */
function copying<T, R>(body: ForkBody<T, R>, { task, result }: ForkJoinOptions<T, R>): ForkBody<T, R> {
  const copyTask = withErrorContext('a task', copier(task));
  const copyResult = withErrorContext("a task's result", copier(result));
  return (given, stop) => {
    const running = body(copyTask(given), stop);
    if (typeof running?.next !== 'function') refuseBody(running);
    const next = (results: R[]): IteratorResult<readonly T[], R> => {
      const step = running.next(results);
      return step.done === true ? { done: true, value: copyResult(step.value) } : step;
    };
    return { next, return: (value) => running.return(value) } as TaskGenerator<T, R>;
  };
}

/**
 * Collective. Resolves on all ranks to the result of `body` for rank 0's `root`. The body is a generator function: it yields an array of tasks,
 * which may then run on any ranks, and resumes with their results in order. It may yield again. Depth is limited only by memory.
 *
 * After `stop(result)` no more tasks start or resume, and all ranks resolve to that. If a task throws, the same happens, and all ranks reject.
 * @param parent The rank, or the object that this is a part of.
 * @uniform
 * @rejects together
 */
export function forkJoin<T, R>(
  parent: Scope,
  root: NoInfer<T>,
  options: ForkJoinOptions<T, R>,
  // With `NoInfer` around the whole of it, TypeScript knows what a `yield` gives.
  body: NoInfer<(task: T, stop: (result: R) => void) => Generator<readonly T[], R, R[]>>,
): Promise<R> {
  if (
    typeof parent?.port !== 'function' ||
    typeof options !== 'object' ||
    options === null ||
    typeof body !== 'function'
  )
    throw new TypeError(
      'forkJoin takes the rank, the first task, { task, result } with their codecs, and a function*',
    );
  const { task, result } = options;
  for (const [name, given] of Object.entries({ task, result }))
    if (typeof given?.write !== 'function')
      throw new TypeError(
        `The option ${name} of forkJoin must be a codec, such as codec.u32 or codec.none, not ${show(given)}`,
      );
  const search = new ParallelSearch(
    parent,
    'forkJoin',
    `${task.name}, ${result.name}`,
    options,
    ['task', 'result'],
    result,
  );
  const { object } = search;
  const stack = new ForkStack(
    search,
    task,
    result,
    object.runtime.checksSharing ? copying(body, options) : body,
  );
  if (object.rank.id === 0) stack.add([root], ([value]) => search.finish(value));
  object.account(forkCosts, () => ({ ...stack.counts, calls: 1, requests: search.requests }));
  return search.run(stack, (rank) => rank > 0) as Promise<R>;
}
