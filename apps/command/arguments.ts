import { InvalidArgumentError, Option } from 'commander';
import { parseNumber } from '../text/numbers.js';

/** A parser for an option that takes a whole number. */
export function integer(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^\d+(e\d+)?$/i.test(text) ? Number(text) : NaN;
    if (value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}

/** A parser for an option that takes a number. */
export function real(least: number, most = Number.MAX_VALUE): (text: string) => number {
  return (text) => {
    const value = parseNumber(text);
    if (value >= least && value <= most) return value;
    const range = most === Number.MAX_VALUE ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a number ${range}.`);
  };
}

/** Parses "3", "1-50" or "1-3,7" into pairs of a first and a last. */
export function spans(text: string): [first: number, last: number][] {
  return text.split(',').map((part) => {
    const [, first, last = first] = /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(part) ?? [];
    if (Number(first) >= 1 && Number(last) >= Number(first)) return [Number(first), Number(last)];
    throw new InvalidArgumentError('It must be a range that counts from 1, such as 1-50.');
  });
}

export const balanceOption = (): Option =>
  new Option('--balance <how>', 'how tasks are spread over the ranks')
    .choices(['steal', 'push'])
    .default('steal');

export const seedOption = (): Option =>
  new Option('--seed <number>', 'picks the random input').argParser(integer(0, 2 ** 32 - 1)).default(1);

export const capacityOption = (usual: number): Option =>
  new Option('--capacity <events>', 'how many events an edge can hold')
    .argParser(integer(1, 2 ** 25))
    .default(usual);
