import { type Codec, type DistributedObject, type Rank, type Sendable, Writer } from '../../lib/index.js';
import { checkCodec, checkOptions, show } from '../../lib/internal.js';
import { checkDelimiter } from '../csv/options.js';
import { failTogether } from '../fail-together.js';
import { fieldsOf } from '../tables/fields.js';
import { csvLines, type OutputRow } from './csv-lines.js';
import { type AnyIterable, checkItems, OUTCOME, writeShare } from './write-share.js';

/** Options of `writeCsv`. */
export interface WriteCsvOptions<T> {
  /** A struct, whose fields are the columns, and which each row must fit. Without it the columns are the fields of the first row. */
  codec?: Codec<T> | undefined;
  /** One ASCII character. The default is a comma, or a tab for a name that ends in `.tsv`. */
  delimiter?: string | undefined;
  /** With `false` the file gets no header. */
  header?: boolean | undefined;
  /** Puts an apostrophe before text that a spreadsheet would run as a formula. Use it where the text comes from strangers. */
  escapeFormulas?: boolean | undefined;
}

/** Collective. Gives the names of the first row that any rank has, and an iterable that still has all of this rank's rows. */
async function peek(
  object: DistributedObject,
  rows: AnyIterable<OutputRow | Uint8Array>,
): Promise<[string[], typeof rows]> {
  const iterator = await failTogether(object, OUTCOME, () => {
    checkItems('writeCsv', 'rows', rows);
    return Symbol.asyncIterator in rows ? rows[Symbol.asyncIterator]() : rows[Symbol.iterator]();
  });
  const first = await failTogether(object, OUTCOME, async () => {
    const step = await iterator.next();
    if (step.value instanceof Uint8Array)
      throw new TypeError('To write bytes under a header, writeCsv needs a codec');
    return step;
  });
  const names = await object.allReduce(
    first.done ? undefined : Object.keys(first.value ?? {}),
    (a, b) => a ?? b,
  );
  let isFirst = true;
  const again = {
    next: () => (isFirst ? ((isFirst = false), first) : iterator.next()),
    return: () => iterator.return?.() ?? { done: true },
  };
  return [
    names ?? [],
    { [Symbol.asyncIterator in rows ? Symbol.asyncIterator : Symbol.iterator]: () => again } as never,
  ];
}

/** Makes the function that throws if a row does not fit the codec, or has a field for which there is no column. */
function checkerOf(codec: Codec<OutputRow> | undefined, names: string[]): (row: OutputRow) => void {
  const [writer, known] = [new Writer(), new Set(names)];
  return (row) => {
    writer.offset = 0;
    if (codec) return codec.write(writer, row);
    if (typeof row !== 'object' || row === null || Array.isArray(row))
      throw new TypeError(`A row must be an object, not ${show(row)}`);
    const other = Object.keys(row).find((name) => !known.has(name));
    if (other !== undefined)
      throw new TypeError(
        `A row has the field ${show(other)}, which the first row lacks. The option codec says which columns there are`,
      );
  };
}

/**
 * Collective. Like `writeLines`, for a header and rows. A cell is quoted if it needs that, and a missing value is an empty cell. Bytes are
 * taken for rows that are CSV already.
 * @rejects together
 */
export function writeCsv<T extends object>(
  rank: Rank,
  path: string | URL,
  rows: Iterable<NoInfer<Sendable<T>> | Uint8Array> | AsyncIterable<NoInfer<Sendable<T>> | Uint8Array>,
  options: WriteCsvOptions<T> = {},
): Promise<void> {
  checkOptions('writeCsv', options, ['codec', 'delimiter', 'header', 'escapeFormulas']);
  const {
    delimiter = /\.tsv(\.gz)?$/i.test(String(path)) ? '\t' : ',',
    header = true,
    escapeFormulas = false,
  } = options;
  const codec = options.codec as Codec<OutputRow> | undefined;
  checkDelimiter(delimiter);
  for (const [name, value] of Object.entries({ header, escapeFormulas }))
    if (typeof value !== 'boolean') throw new TypeError(`${name} is true or false, not ${show(value)}`);
  if (codec !== undefined) checkCodec(codec);
  const fields = codec && fieldsOf(codec as Codec<unknown>);
  if (codec && !fields?.length)
    throw new TypeError(
      `The codec of writeCsv must be a struct with a field for each column, not ${codec.name}`,
    );
  const style = { delimiter, escapeFormulas };

  return writeShare(rank, 'writeCsv', path, async (encoder, object) => {
    const given = rows as AnyIterable<OutputRow | Uint8Array>;
    const [names, all] = fields ? [fields.map(({ name }) => name), given] : await peek(object, given);
    const check = checkerOf(codec, names);
    const lines = csvLines(fields ?? names.map((name) => ({ name })), style, encoder);
    checkItems('writeCsv', 'rows', all);
    if (header && rank.id === 0 && names.length > 0)
      lines.add(Object.fromEntries(names.map((name) => [name, name])));
    await rank.forEach(all, (row) => {
      if (row instanceof Uint8Array) return (lines.flush(), encoder.addBytes(row));
      check(row);
      lines.add(row);
    });
    lines.flush();
  });
}
