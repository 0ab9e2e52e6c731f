import type { Codec, Rank } from '../../lib/index.js';
import { checkCodec } from '../../lib/internal.js';
import type { Paths } from '../paths.js';
import { readTable, type ReadTableOptions } from '../tables/read-table.js';
import { asRows } from '../tables/rows.js';
import { checkedCsvOptions, type CsvOptions } from './options.js';

/**
 * Collective. Like `readLines`, for each row under a file's header: an object with the fields of a struct, from the columns of those names.
 * @rejects alone
 */
export function readCsv<T extends object>(
  rank: Rank,
  paths: Paths,
  each: (row: T) => unknown,
  options: CsvOptions & { codec: Codec<T> },
): Promise<void>;
/**
 * Collective. Without a codec, a row is an object of strings, by the header's names.
 * @rejects alone
 */
export function readCsv(
  rank: Rank,
  paths: Paths,
  each: (row: Record<string, string>) => unknown,
  options?: CsvOptions,
): Promise<void>;
export function readCsv(
  rank: Rank,
  paths: Paths,
  each: (row: never) => unknown,
  options: CsvOptions = {},
): Promise<void> {
  const checked = checkedCsvOptions<ReadTableOptions>('readCsv', options, ['codec']);
  if (checked.codec !== undefined) checkCodec(checked.codec);
  return readTable(rank, 'readCsv', paths, each, { ...checked, format: 'csv' }, asRows);
}
