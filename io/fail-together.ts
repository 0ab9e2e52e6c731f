import type { Scope } from '../lib/index.js';
import { InputError } from './text/input-error.js';

/**
 * Collective. Runs a step, and if it throws on any rank, throws on all.
 * @param outcome What a failure means for the user, such as "nothing was written".
 */
export async function failTogether<T>(
  object: Scope,
  outcome: string,
  step: () => T | Promise<T>,
): Promise<T> {
  let result: T | undefined;
  let failure: { error: unknown } | undefined;
  try {
    result = await step();
  } catch (error) {
    failure = { error };
  }
  const error = failure?.error;
  const own =
    failure &&
    (error instanceof InputError
      ? error.message
      : `${outcome}, since rank ${object.rank.id} failed: ${String(error)}`);
  const first = await object.allReduce(own, (a, b) => a ?? b);
  if (failure !== undefined) throw error;
  if (first !== undefined) throw new InputError(first);
  return result as T;
}
