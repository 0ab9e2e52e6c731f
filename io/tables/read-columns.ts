import type { Codec, Columns, Rank } from '../../lib/index.js';
import { checkCodec, type ScalarColumn, show, Texts } from '../../lib/internal.js';
import { checkedCsvOptions, type CsvOptions, DIALECT_OPTIONS } from '../csv/options.js';
import type { Paths } from '../paths.js';
import type { BatchReader, DeliverRows } from './batch-reader.js';
import { fieldsOf } from './fields.js';
import { readTable } from './read-table.js';

/** Options of `readColumns`. The options that it shares with `readCsv` apply only to CSV, apart from `encoding` and `onBadRecord`. */
export interface ReadColumnsOptions<T> extends CsvOptions {
  /** A struct of numbers, bigints, booleans and strings, any of which may be `optional` or `nullable`. It names the columns that are read. */
  codec: Codec<T>;
  /** By default a file is JSON Lines if its name ends in `.jsonl` or `.ndjson` or it starts with an object, and no option of CSV is given. */
  format?: 'csv' | 'jsonl' | undefined;
}

/** For each field that is `optional` or `nullable`, a byte for each row, which is 1 if its value is missing. */
export type MissingMasks<T> = {
  readonly [
    Name in keyof T as [Extract<T[Name], undefined | null>] extends [never] ? never : Name
  ]-?: Uint8Array;
};

function asColumns(
  rank: Rank,
  reader: BatchReader,
  each: (columns: never, missing: never) => unknown,
): DeliverRows {
  const { scanner, columns } = reader;
  const texts: Uint8Array[] = [];
  let gathered = 0;
  return async (first, end) => {
    const given: Record<string, unknown> = {};
    const missing: Record<string, Uint8Array> = {};
    let address = scanner.scratch;
    for (const [i, column] of columns.entries()) {
      const { name, type } = column.rules.field;
      const values = column.values as ScalarColumn;
      if (type === 'string' && gathered !== reader.serial)
        address += (texts[i] = column.gather(address)).length;
      given[name] =
        type === 'string'
          ? new Texts(texts[i], values.subarray(first, end + 1) as Int32Array)
          : values.subarray(first, end);
      if (column.rules.field.missing) missing[name] = column.missing.subarray(first, end);
    }
    gathered = reader.serial;
    await each(given as never, missing as never);
    await rank.drain();
  };
}

/**
 * Collective. Like `readCsv`, for some thousands of rows at a time of CSV or JSON Lines, with a column for each field of the codec. The
 * columns are valid until `each` returns, or the promise that it returns settles. A missing value is NaN, 0 or empty, and `missing` marks it.
 * @rejects alone
 */
export function readColumns<T extends object>(
  rank: Rank,
  paths: Paths,
  each: (columns: Columns<T>, missing: MissingMasks<T>) => unknown,
  options: ReadColumnsOptions<T>,
): Promise<void> {
  const checked = checkedCsvOptions('readColumns', (options ?? {}) as ReadColumnsOptions<unknown>, [
    'codec',
    'format',
  ]);
  const { codec, format } = checked;
  if (codec === undefined)
    throw new TypeError('readColumns needs the option codec: a struct that names the columns');
  checkCodec(codec);
  const other = fieldsOf(codec)?.find(({ type }) => type === undefined);
  if (other !== undefined)
    throw new TypeError(
      `A column holds numbers, bigints, booleans or strings, but ${other.name} is ${other.codec.name}. readJsonLines takes any codec`,
    );
  if (format !== undefined && format !== 'csv' && format !== 'jsonl')
    throw new TypeError(`format is 'csv' or 'jsonl', not ${show(format)}`);
  const ofCsv = DIALECT_OPTIONS.find((name) => checked[name] !== undefined);
  if (ofCsv && format === 'jsonl')
    throw new TypeError(`${ofCsv} is an option for CSV, and not for JSON Lines`);
  return readTable(
    rank,
    'readColumns',
    paths,
    each,
    { ...checked, format: ofCsv ? 'csv' : format },
    asColumns,
  );
}
