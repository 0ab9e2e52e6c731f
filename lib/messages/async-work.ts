import { types } from 'node:util';
import type { Runtime } from '../runtime.js';
import type { FiberOptions } from '../threads/fiber.js';
import type { Port } from './port.js';

/** Keeps a message unhandled, as far as syncs are concerned, until the promise that its handler gave settles. */
export function outlast(runtime: Runtime, { accounts }: Port, pending: PromiseLike<unknown>): void {
  const { tags } = runtime.receiver;
  accounts.beginHere(tags);
  accounts.enter(tags);
  pending.then(
    () => accounts.finish(tags),
    (error) => runtime.fail(error),
  );
}

/** Gives each call of an async function a thread of its own. Other functions stay as they are. */
export function threaded<Args extends unknown[], Result>(
  { threads }: Runtime,
  body: (...args: Args) => Result,
  title: () => string,
  scheduler: FiberOptions['scheduler'],
): (...args: Args) => Result | Promise<Result> {
  if (!types.isAsyncFunction(body)) return body;
  return (...args) => threads.enter(threads.create(`serving ${title()}`, { scheduler }), () => body(...args));
}
