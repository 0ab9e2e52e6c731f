import { show } from './show.js';

/** Refuses an option that is not known, since a misspelt one would leave its default in force with no sign. */
export function checkOptions(what: string, options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null)
    throw new TypeError(`The options of ${what} must be an object, not ${show(options)}`);
  for (const name in options) {
    if (!known.includes(name) && (options as Record<string, unknown>)[name] !== undefined)
      throw new TypeError(`${what} has no option ${show(name)}: it takes ${known.join(', ')}`);
  }
}

/** Gives the value back, or throws an error that starts with `name`. */
export function checkInteger(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${show(value)}`);
}

export function checkSynchronous(what: string, fn: unknown): void {
  if (typeof fn !== 'function') throw new TypeError(`${what} must be a function`);
  if (fn.constructor.name === 'AsyncFunction') throw new TypeError(`${what} cannot be async`);
}

/** Whether a value is an array or a typed array. */
export const isArray = (given: unknown): given is ArrayLike<unknown> =>
  Array.isArray(given) || (ArrayBuffer.isView(given) && 'length' in given);

export function checkArray(what: string, array: unknown): void {
  if (!isArray(array)) throw new TypeError(`${what} must be an array or a typed array, not ${show(array)}`);
}

/** Gives the rank back, or throws if there is no such rank. */
export function checkRank(rank: number, ranks: number): number {
  if (Number.isInteger(rank) && rank >= 0 && rank < ranks) return rank;
  throw new RangeError(`There is no rank ${show(rank)}: ranks go from 0 to ${ranks - 1}`);
}
