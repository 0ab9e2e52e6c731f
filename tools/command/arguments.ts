import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseNumber } from '../../io/text/numbers.js';
import { InputError } from '../../io/text/input-error.js';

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

export function positive(text: string): number {
  const value = parseNumber(text);
  if (value > 0 && value < Infinity) return value;
  throw new InvalidArgumentError('It must be a number above 0.');
}

/** Parses "3", "1-50" or "1-3,7" into pairs of a first and a last. */
export function spans(text: string): [first: number, last: number][] {
  return text.split(',').map((part) => {
    const [, first, last = first] = /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(part) ?? [];
    if (Number(first) >= 1 && Number(last) >= Number(first)) return [Number(first), Number(last)];
    throw new InvalidArgumentError('It must be a range that counts from 1, such as 1-50.');
  });
}

/** Refuses the first of these options that was typed, since it would have no effect. */
export function refuseOptions(command: Command, names: string[], purpose: string): void {
  const typed = names.find((name) => command.getOptionValueSource(name) === 'cli');
  if (typed === undefined) return;
  throw new InputError(`--${command.getOptionValue(typed) === false ? 'no-' : ''}${typed} is for ${purpose}`);
}

/** Refuses `--name` with `--no-name`. They share one value, so Commander sees no conflict and lets the last win. */
export function excludeOpposite(command: Command, name: string): void {
  const typed = new Set<string>();
  for (const flag of [name, `no-${name}`]) {
    command.on(`option:${flag}`, () => {
      if (typed.add(flag).size > 1) throw new InputError(`give either --${name} or --no-${name}`);
    });
  }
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
