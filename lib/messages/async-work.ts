import { types } from 'node:util';
import type { Runtime } from '../runtime.js';
import type { FiberOptions } from '../threads/fiber.js';
import type { Port } from './port.js';

/**
 * Keeps a message unhandled, as far as syncs are concerned, until the promise that its handler gave settles.
 * @param fn The user's function, from which the promise came.
 */
export function outlast(
  runtime: Runtime,
  { accounts }: Port,
  pending: PromiseLike<unknown>,
  fn: unknown,
): void {
  const { receiver, threads } = runtime;
  const { tags } = receiver;
  const unthreaded = types.isAsyncFunction(fn) ? 0 : 1;
  accounts.beginHere(tags);
  accounts.enter(tags);
  accounts.inner.pend(tags >> 8);
  threads.unthreaded += unthreaded;
  pending.then(
    () => {
      threads.unthreaded -= unthreaded;
      accounts.inner.settle(tags >> 8);
      accounts.finish(tags);
    },
    (error) => runtime.fail(error),
  );
}

/** Gives each call of an async function a thread of its own. Other functions stay as they are. */
export function threaded<Args extends unknown[], Result>(
  { threads }: Runtime,
  body: (...args: Args) => Result,
  port: () => Port,
  scheduler: FiberOptions['scheduler'],
): (...args: Args) => Result | Promise<Result> {
  if (!types.isAsyncFunction(body)) return body;
  return (...args) => {
    const { title, accounts } = port();
    return threads.enter(threads.create(`serving ${title}`, { scheduler }, [accounts.inner]), () =>
      body(...args),
    );
  };
}
