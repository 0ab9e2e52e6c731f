import type { Rank } from '../../lib/index.js';

/** Resolves when every rank has called it with the same key, and no message is left. */
export function whenAllDone({ runtime }: Rank, key: string): Promise<void> {
  const suspension = runtime.threads.suspend<void>('the other ranks to return from main', 'end of run');
  runtime.whenAllDone(key, () => suspension.resume());
  return suspension.promise;
}
