import { inspect } from 'node:util';

/** Gives the value back, or throws an error that starts with `what`. */
export function checkInteger(what: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${what} must be a whole number from ${least} to ${most}, not ${inspect(value)}`);
}
