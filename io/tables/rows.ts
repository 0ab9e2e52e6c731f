// Delivering a batch as an object for each row.
import type { Rank } from '../../lib/index.js';
import { compile } from '../../lib/internal.js';
import { locate } from '../reading/faults.js';
import type { Batches, Deliver } from './batches.js';
import type { Getter } from './column.js';

type Step = (index: number) => unknown;
type StepMaker = (
  getters: Getter[],
  each: (row: never) => unknown,
  batches: Batches,
  run: { first: number },
) => Step;

/** V8 keeps no more fields than this in an object's own shape. */
const MAX_SPELLED = 128;
const MAX_MAKERS = 64;
const makers = new Map<string, StepMaker | undefined>();

/** Spells the fields out, so that V8 can often avoid making the object at all. Each function of the user's gets code of its own. */
function compiledMaker(names: string[], each: unknown): StepMaker | undefined {
  // Only a computed key makes an own field of `__proto__`.
  const keys = names.map((name) => (name === '__proto__' ? `['${name}']` : JSON.stringify(name)));
  const source = `([${names.map((_, i) => `get${i}`).join()}], each, batches, run) => (index) => {
    const row = (batches.row = run.first + index);
    return each({ ${keys.map((key, i) => `${key}: get${i}(row)`).join()} });
  }`;
  const key = source + String(each);
  if (makers.size === MAX_MAKERS) makers.clear();
  if (!makers.has(key)) makers.set(key, compile('row', source) as StepMaker | undefined);
  return makers.get(key);
}

const interpretedMaker =
  (names: string[]): StepMaker =>
  (getters, each, batches, run) => {
    const blank: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, undefined]));
    return (index) => {
      const row = (batches.row = run.first + index);
      const fields = { ...blank };
      for (let i = 0; i < names.length; i++) fields[names[i]] = getters[i](row);
      return each(fields as never);
    };
  };

export function asRows(rank: Rank, batches: Batches, each: (row: never) => unknown): Deliver {
  const names = batches.columns.map(({ rules }) => rules.field.name);
  const maker = (names.length <= MAX_SPELLED && compiledMaker(names, each)) || interpretedMaker(names);
  const run = { first: 0 };
  const step = maker(
    batches.columns.map((column) => column.getter()),
    each,
    batches,
    run,
  );
  return (first, end) => {
    run.first = first;
    return rank.forEach(end - first, step).catch((error: unknown) => {
      throw locate(error, batches);
    });
  };
}
