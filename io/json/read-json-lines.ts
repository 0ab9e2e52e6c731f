import { type Codec, copier, type Rank } from '../../lib/index.js';
import { checkCodec } from '../../lib/internal.js';
import type { Paths } from '../paths.js';
import { Diagnostics } from '../reading/diagnostics.js';
import { checkedOptions, type ReadOptions } from '../reading/options.js';
import { LineCursor, readEachLine } from '../reading/read-lines.js';
import { LINES } from '../reading/record-format.js';
import { fieldsOf, warnOfRounding } from '../tables/fields.js';
import { readTable } from '../tables/read-table.js';
import { asRows } from '../tables/rows.js';
import { causeOf, exactParser } from './exact-parser.js';

/** Options of `readJsonLines`. */
export interface JsonLinesOptions<T> extends ReadOptions {
  /**
   * Each value must fit this codec, and arrives as it would from a message. With a struct, only the fields that it names are made,
   * which is much faster.
   */
  codec?: Codec<T>;
}

/**
 * Collective. Like `readLines`, for a JSON value on each line that is not blank. Without the option `codec`, nothing checks that it is a `T`.
 * @rejects alone
 */
export function readJsonLines<T = unknown>(
  rank: Rank,
  paths: Paths,
  each: (value: T) => unknown,
  options: JsonLinesOptions<T> = {},
): Promise<void> {
  const checked = checkedOptions('readJsonLines', options as JsonLinesOptions<unknown>, ['codec']);
  const { codec, encoding, onBadRecord } = checked;
  if (codec !== undefined) checkCodec(codec);
  // The scanner takes only objects. A struct whose names are all indices or `length` fits an array too, so it takes the general path.
  if (codec && fieldsOf(codec)?.some(({ name }) => !/^(\d+|length)$/.test(name)))
    return readTable(rank, 'readJsonLines', paths, each, { ...checked, format: 'jsonl' }, asRows);

  const [diagnostics, cursor] = [new Diagnostics(onBadRecord), new LineCursor()];
  const parse = exactParser(codec, (digits) => warnOfRounding(diagnostics, cursor, digits));
  const fit = codec ? copier(codec) : (value: unknown): unknown => value;
  const format = { ...LINES, encoding, isParsed: true };
  return readEachLine(rank, 'readJsonLines', paths, each, { format, diagnostics, cursor }, (line) => {
    let value: unknown;
    try {
      value = fit(parse(line));
    } catch (error) {
      return line.trim() === ''
        ? undefined
        : diagnostics.reportBadRecord(cursor.chunk, cursor.lineIndex, line, causeOf(error as Error, line));
    }
    return each(value as T);
  });
}
