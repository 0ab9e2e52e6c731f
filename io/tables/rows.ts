// Delivers a batch as an object for each row.
import type { Rank } from '../../lib/index.js';
import { compile } from '../../lib/internal.js';
import { addLocation } from '../reading/diagnostics.js';
import type { BatchReader, DeliverRows } from './batch-reader.js';
import type { Getter } from './column-converter.js';

type RowStep = (index: number) => unknown;
type RowStepMaker = (
  getters: Getter[],
  each: (row: never) => unknown,
  reader: BatchReader,
  run: { first: number },
) => RowStep;

/** V8 keeps no more fields than this in an object's own shape. */
const MAX_UNROLLED_FIELDS = 128;
const MAX_MAKERS = 64;
const makers = new Map<string, RowStepMaker | undefined>();

/**
 * Generates an object literal with all the fields, so that V8 can often avoid making the object at all. Each function of the user's
 * gets code of its own.
 */
function compiledMaker(names: string[], each: unknown): RowStepMaker | undefined {
  // Only a computed key makes an own field of `__proto__`.
  const keys = names.map((name) => (name === '__proto__' ? `['${name}']` : JSON.stringify(name)));
  const source = `([${names.map((_, i) => `get${i}`).join()}], each, batches, run) => (index) => {
    const row = (batches.row = run.first + index);
    return each({ ${keys.map((key, i) => `${key}: get${i}(row)`).join()} });
  }`;
  const key = source + String(each);
  if (makers.size === MAX_MAKERS) makers.clear();
  if (!makers.has(key)) makers.set(key, compile('row', source) as RowStepMaker | undefined);
  return makers.get(key);
}

const interpretedMaker =
  (names: string[]): RowStepMaker =>
  (getters, each, reader, run) => {
    const blank: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, undefined]));
    return (index) => {
      const row = (reader.row = run.first + index);
      const fields = { ...blank };
      for (let i = 0; i < names.length; i++) fields[names[i]] = getters[i](row);
      return each(fields as never);
    };
  };

export function asRows(rank: Rank, reader: BatchReader, each: (row: never) => unknown): DeliverRows {
  const names = reader.columns.map(({ rules }) => rules.field.name);
  const maker =
    (names.length <= MAX_UNROLLED_FIELDS && compiledMaker(names, each)) || interpretedMaker(names);
  const run = { first: 0 };
  const step = maker(
    reader.columns.map((column) => column.getter()),
    each,
    reader,
    run,
  );
  return (first, end) => {
    run.first = first;
    return rank.forEach(end - first, step).catch((error: unknown) => {
      throw addLocation(error, reader);
    });
  };
}
