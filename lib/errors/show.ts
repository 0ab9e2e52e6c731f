import { inspect, types } from 'node:util';
import { attempt } from './attempt.js';

/** A value as a message names it: short, and on one line. */
export function show(value: unknown): string {
  return inspect(value, { depth: 1, maxArrayLength: 4, maxStringLength: 40, breakLength: Infinity });
}

/** Whether a value is an error, of this realm or another. */
export const isError = (value: unknown): value is Error =>
  types.isNativeError(value) || value instanceof Error;

/** An error's name and message, or any other value in short. It never throws. */
export function describeThrown(thrown: unknown): string {
  const heading = (): string | undefined =>
    isError(thrown) ? `${String(thrown.name)}: ${String(thrown.message)}` : undefined;
  return attempt(heading) ?? attempt(() => inspect(thrown)) ?? 'a value that cannot be shown';
}
