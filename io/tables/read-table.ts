// What the readers of CSV and JSON Lines share.
import { isDeepStrictEqual } from 'node:util';
import type { Codec, Rank } from '../../lib/index.js';
import { csvRows } from '../csv/csv-rows.js';
import type { CsvOptions } from '../csv/options.js';
import { jsonRows } from '../json/json-rows.js';
import type { Paths } from '../paths.js';
import { decoding } from '../reading/decoding.js';
import { Faults } from '../reading/faults.js';
import type { Chunk } from '../reading/formats.js';
import { readShare } from '../reading/reading.js';
import { Batches, type Deliver } from './batches.js';
import { fieldsOf, warnOfRounding } from './fields.js';
import { tableFormat, type TableHead } from './table-format.js';

/** The checked options of any of them. */
export interface TableOptions extends CsvOptions {
  codec?: Codec<unknown> | undefined;
  format?: 'csv' | 'jsonl' | undefined;
}

export function readTable(
  rank: Rank,
  what: string,
  paths: Paths,
  each: (...given: never[]) => unknown,
  options: TableOptions,
  delivererOf: (rank: Rank, batches: Batches, each: (...given: never[]) => unknown) => Deliver,
): Promise<void> {
  const { codec } = options;
  const fields = codec && fieldsOf(codec);
  if (codec !== undefined && !fields?.length)
    throw new TypeError(
      `The codec of ${what} must be a struct with a field for each column that is wanted, not ${codec.name}`,
    );
  const faults = new Faults(options.onBadRecord);
  const format = tableFormat(options, fields, faults);
  let present: { head: TableHead; batches: Batches; deliver: Deliver } | undefined;

  const release = (): void => {
    present?.batches.scanner.memory.release();
    present = undefined;
  };
  const prepare = ({ head, bytes }: Chunk<TableHead>): NonNullable<typeof present> => {
    if (present && bytes.length <= present.batches.scanner.room && isDeepStrictEqual(head, present.head))
      return { ...present, head };
    release();
    const onRounding = (digits: string): void => warnOfRounding(faults, batches, digits);
    const rules = head
      ? csvRows(head, options, fields, onRounding)
      : jsonRows(codec as Codec<unknown>, fields ?? [], onRounding);
    const batches: Batches = new Batches(rules, faults, bytes.length);
    return { head, batches, deliver: delivererOf(rank, batches, each) };
  };
  const consume = decoding(format, faults, (chunk) => {
    present = prepare(chunk);
    return present.batches.read(chunk, present.deliver);
  });
  return readShare(rank, what, paths, each, format, consume, release);
}
