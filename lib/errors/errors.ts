import { describeThrown, show } from './show.js';

/** A rank threw, left a rejection unhandled, called `process.exit` or ran out of memory. */
export class RankError extends Error {
  override readonly name = 'RankError';
  /** What was thrown, with its class, message, stack and fields. */
  declare readonly cause: unknown;

  /** @param rank The first rank that failed. */
  constructor(
    readonly rank: number,
    cause: unknown,
  ) {
    super(`rank ${rank} failed: ${describeThrown(cause)}`, { cause });
  }
}

/** Nothing can ever run again. The message says which rank waits for what. */
export class DeadlockError extends Error {
  override readonly name = 'DeadlockError';
}

/** Ranks disagree on a collective or on what an object is. The message says what each side called. */
export class AlignmentError extends Error {
  override readonly name = 'AlignmentError';
}

/**
 * The cause of the `RankError` for a result that `structuredClone` refuses.
 * @internal
 */
export function resultError(cause: unknown): Error {
  return new TypeError(`main() must return data that can be copied: ${describeThrown(cause)}`, { cause });
}

/**
 * The cause of the `RankError` for a call of `process.exit`.
 * @internal
 */
export function exitError(exitCode: unknown): Error {
  return Object.assign(new Error(`process.exit(${show(exitCode)}) was called before the run ended`), {
    exitCode,
  });
}
