import type { Rank } from '../../lib/index.js';

/** A rank's tasks, as the loops that run them see them. */
export interface Tasks<T> {
  /** Resolves to true when a task has become available, or to false at the end of the run. */
  available(): Promise<boolean>;
  /** Takes a task. The result is `done` if there is none just now. */
  readonly next: () => IteratorResult<T, undefined>;
  readonly complete: () => void;
}

/**
 * Runs tasks until the end, in up to `most` loops. Another loop starts only when all are waiting for their bodies, and one that finds no
 * task ends unless it is the last that could take one. So a high limit costs only what is used.
 */
export function runInLoops<T>(
  rank: Rank,
  tasks: Tasks<T>,
  body: (task: T) => unknown,
  most: number,
): Promise<void> {
  const { next, complete } = tasks;
  let [loops, waiting] = [0, 0];
  return new Promise((resolve, reject) => {
    const resume = (): void => (waiting--, complete());
    const perform = (task: T): unknown => {
      const result = body(task) as Partial<PromiseLike<unknown>> | null | undefined;
      if (typeof result !== 'object' || typeof result?.then !== 'function') return complete();
      if (++waiting === loops && loops < most) loop().catch(reject);
      return result.then(resume);
    };
    const loop = async (): Promise<void> => {
      loops++;
      while (await tasks.available()) {
        await rank.forEach({ [Symbol.iterator]: () => ({ next }) }, perform);
        if (loops - waiting > 1) break;
      }
      if (--loops === 0) resolve();
    };
    loop().catch(reject);
  });
}
