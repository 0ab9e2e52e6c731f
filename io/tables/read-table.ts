// What the readers of CSV and JSON Lines share.
import { isDeepStrictEqual } from 'node:util';
import type { Codec, Rank } from '../../lib/index.js';
import { csvRows } from '../csv/csv-rows.js';
import type { CsvOptions } from '../csv/options.js';
import { jsonRows } from '../json/json-rows.js';
import type { Paths } from '../paths.js';
import { decoding } from '../reading/decoding.js';
import { Diagnostics } from '../reading/diagnostics.js';
import { readShare } from '../reading/read-share.js';
import type { RecordChunk } from '../reading/record-format.js';
import { BatchReader, type DeliverRows } from './batch-reader.js';
import { fieldsOf, warnOfRounding } from './fields.js';
import { tableFormat, type TableHead } from './table-format.js';

/** The checked options of `readCsv`, `readJsonLines` or `readColumns`. */
export interface ReadTableOptions extends CsvOptions {
  codec?: Codec<unknown> | undefined;
  format?: 'csv' | 'jsonl' | undefined;
}

export function readTable(
  rank: Rank,
  what: string,
  paths: Paths,
  each: (...given: never[]) => unknown,
  options: ReadTableOptions,
  delivererOf: (rank: Rank, reader: BatchReader, each: (...given: never[]) => unknown) => DeliverRows,
): Promise<void> {
  const { codec } = options;
  const fields = codec && fieldsOf(codec);
  if (codec !== undefined && !fields?.length)
    throw new TypeError(
      `The codec of ${what} must be a struct with a field for each column that is wanted, not ${codec.name}`,
    );
  const diagnostics = new Diagnostics(options.onBadRecord);
  const format = tableFormat(options, fields, diagnostics);
  let current: { head: TableHead; reader: BatchReader; deliver: DeliverRows } | undefined;

  const release = (): void => {
    current?.reader.scanner.memory.release();
    current = undefined;
  };
  const prepare = ({ head, bytes }: RecordChunk<TableHead>): NonNullable<typeof current> => {
    if (current && bytes.length <= current.reader.scanner.capacity && isDeepStrictEqual(head, current.head))
      return { ...current, head };
    release();
    const onRounding = (digits: string): void => warnOfRounding(diagnostics, reader, digits);
    const rules = head
      ? csvRows(head, options, fields, onRounding)
      : jsonRows(codec as Codec<unknown>, fields ?? [], onRounding);
    const reader: BatchReader = new BatchReader(rules, diagnostics, bytes.length);
    return { head, reader, deliver: delivererOf(rank, reader, each) };
  };
  const consume = decoding(format, diagnostics, (chunk) => {
    current = prepare(chunk);
    return current.reader.read(chunk, current.deliver);
  });
  return readShare(rank, what, paths, each, format, consume, release);
}
