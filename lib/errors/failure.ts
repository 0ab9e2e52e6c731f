import { type ErrorRecord, packError, unpackError } from './error-record.js';
import { AlignmentError, DeadlockError, RankError } from './errors.js';

/** Why a run stopped, in a form that crosses between threads. */
export type RunFailure =
  | { name: 'RankError'; rank: number; cause: ErrorRecord }
  | { name: 'DeadlockError' | 'AlignmentError'; message: string };

export function packFailure(error: Error): RunFailure {
  if (error instanceof RankError)
    return { name: 'RankError', rank: error.rank, cause: packError(error.cause) };
  return {
    name: error instanceof DeadlockError ? 'DeadlockError' : 'AlignmentError',
    message: error.message,
  };
}

export function unpackFailure(failure: RunFailure): Error {
  if (failure.name === 'RankError') return new RankError(failure.rank, unpackError(failure.cause));
  return new (failure.name === 'DeadlockError' ? DeadlockError : AlignmentError)(failure.message);
}
