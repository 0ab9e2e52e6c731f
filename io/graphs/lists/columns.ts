import { type DelimitedFile, isNumeric, type Row } from '../../text/delimited.js';
import { firstOf, MAX_TITLE_LINES, quote, type TextFile } from '../../text/text-file.js';
import type { Warn } from '../findings.js';
import type { FileOptions } from '../options.js';

const SAMPLE_ROWS = 100;
const FROM_NAME = /^(from|source|src|origin|start|(node|vertex|id)\W?[1a])[ _-]?(node)?[ _-]?(id)?$/i;
const TO_NAME = /^(to|target|dst|dest|destination|end|(node|vertex|id)\W?[2b])[ _-]?(node)?[ _-]?(id)?$/i;
/** Authors disagree on whether an edge starts at its head or its tail, so these columns are taken in their order. */
const END_NAME = /^(head|tail)$/i;
const WEIGHT_NAME = /^(weight|cost|length|distance)$/i;
/** The names of columns that spreadsheets and graph editors add, and that never hold weights. */
const LABEL_NAME = /^(|id|edge[ _-]?id|index|key|name|label|type|direct(ed|ion))$/i;

/** Where the edges of a list start, and which fields are their ends. */
export interface EdgeColumns {
  readonly header: Row | undefined;
  readonly first: Row;
  readonly ends: [from: number, to: number];
}

const hasNumericIds = ({ fields }: Row): boolean =>
  fields.length >= 2 && isNumeric(fields[0]) && isNumeric(fields[1]);
const hasWordIds = ({ fields }: Row): boolean =>
  fields.length >= 2 && fields.slice(0, 2).every((field) => field !== '' && !isNumeric(field));
const columnNamed = ({ fields }: Row, name: RegExp): number => fields.findIndex((field) => name.test(field));

/** Where a header has the two ends of an edge, if it uses the usual names. */
export function namedEnds(row: Row): EdgeColumns['ends'] | undefined {
  const { fields } = row;
  if (fields.length >= 2 && END_NAME.test(fields[0]) && END_NAME.test(fields[1])) return [0, 1];
  const [from, to] = [columnNamed(row, FROM_NAME), columnNamed(row, TO_NAME)];
  // A row that also has a number is an edge between vertices with such names, and not a header.
  return from < 0 || to < 0 || fields.some(isNumeric) ? undefined : [from, to];
}

/** How many rows at the top are a title or a header, in a file whose header has none of the usual names. */
function countPreambleRows(file: TextFile, sample: Row[], { header, optionNames }: FileOptions): number {
  if (header === false) return 0;
  const undecided = (row: Row): never =>
    file.fail(row, `this may be a header or an edge: give ${optionNames.header} or ${optionNames.noHeader}`);
  const firstNumeric = sample.findIndex(hasNumericIds);
  const top = sample.slice(0, firstNumeric);
  // Many rows as wide as the edges are more likely edges than a title.
  const alike = top.filter(({ fields }) => fields.length === sample[firstNumeric]?.fields.length);
  if (
    firstNumeric >= 0 &&
    firstNumeric <= MAX_TITLE_LINES + 1 &&
    alike.length <= 3 &&
    sample.slice(firstNumeric).every(({ fields }) => isNumeric(fields[0]))
  ) {
    const doubtful = top.slice(top.findLastIndex(hasWordIds) + 1).find(({ fields }) => fields.length >= 2);
    if (doubtful === undefined || (header === true && top.length === 1))
      return Math.max(firstNumeric, Number(header === true));
    if (top.some(hasWordIds)) return top.indexOf(doubtful);
    if (header === undefined) undecided(doubtful);
  }
  const titles = Math.max(
    0,
    sample.slice(0, MAX_TITLE_LINES + 1).findIndex(({ fields }) => fields.length >= 2),
  );
  const [row, next] = sample.slice(titles);
  if (header === true || next === undefined) return titles + Number(header === true);
  const isWordAboveNumber = (at: number): boolean =>
    at in row.fields && !isNumeric(row.fields[at]) && isNumeric(next.fields[at] ?? '');
  if ([2, columnNamed(row, WEIGHT_NAME)].some(isWordAboveNumber)) return titles + 1;
  const isWider = sample.slice(titles + 1).every(({ fields }) => fields.length < row.fields.length);
  return isWider && hasWordIds(row) && !isNumeric(row.fields[2] ?? '0') ? undecided(row) : titles;
}

export function findColumns(table: DelimitedFile, options: FileOptions, warn: Warn): EdgeColumns {
  const { file, delimiter } = table;
  const sample = firstOf(SAMPLE_ROWS, table.rows());
  // Between spaces, the words of a title or of a name such as "From node" stand above no columns.
  const isAligned = (at: number): boolean =>
    delimiter !== undefined || sample[at].fields.length === (sample.at(at + 1) ?? sample[at]).fields.length;
  const named = sample
    .slice(0, options.header === false ? 0 : MAX_TITLE_LINES + 1)
    .findIndex(
      (row, at) =>
        namedEnds(row) !== undefined &&
        isAligned(at) &&
        sample.slice(0, at).filter(({ fields }) => fields.length === row.fields.length).length <= 2,
    );
  const skipped = named >= 0 ? named + 1 : countPreambleRows(file, sample, options);
  const first = sample.at(skipped) ?? file.fail(undefined, 'there are no edges');
  const header =
    skipped > 0 && sample[skipped - 1].fields.length >= 2 && isAligned(skipped - 1)
      ? sample[skipped - 1]
      : undefined;
  for (const row of sample.slice(0, Math.max(0, skipped - 1)))
    if (row.fields.length === first.fields.length)
      warn(file.warning(row, 'this row is taken as a title, not an edge'));

  const ends = (header && namedEnds(header)) ?? [0, 1];
  const isDirection = (at: number): boolean =>
    /^type$/i.test(header?.fields[at] ?? '') && /^(un)?directed$/i.test(first.fields[at] ?? '');
  if (header !== undefined && (ends.includes(columnNamed(header, WEIGHT_NAME)) || ends.some(isDirection)))
    file.fail(header, 'the ends of an edge are not the first two columns: name them "from" and "to"');
  return { header, first, ends };
}

/** The column that has the weights, if one does. A guess gets a warning, and an ambiguous header is refused. */
export function findWeights(
  file: TextFile,
  { header, first, ends }: EdgeColumns,
  { weight: asked, optionNames }: FileOptions,
  warn: Warn,
): number | undefined {
  if (asked === false) return undefined;
  const names = header?.fields.map((name) => name.toLowerCase()) ?? [];
  if (asked !== undefined) {
    const named = names.indexOf(asked.trim().toLowerCase());
    const at = named < 0 && /^\d+$/.test(asked) ? Number(asked) - 1 : named;
    if (at < 0 || at >= Math.max(names.length, first.fields.length))
      file.fail(header ?? first, `there is no column ${quote(asked)} for ${optionNames.weight}`);
    return ends.includes(at)
      ? file.fail(header ?? first, `the column ${quote(asked)} has vertices, not weights`)
      : at;
  }
  const usual = Math.max(...ends) + 1;
  if (header === undefined || names.length === 2) return first.fields.length > usual ? usual : undefined;
  if (names.includes('weight')) return names.indexOf('weight');

  const others = [...names.keys()].filter((at) => !ends.includes(at) && !LABEL_NAME.test(names[at]));
  const likely = others.filter((at) => WEIGHT_NAME.test(names[at]));
  if (likely.length === 1 || others.length === 0) return likely.at(0);
  const listed = others.map((at) => quote(header.fields[at])).join(' or ');
  if (others.length > 1 || others[0] !== usual)
    file.fail(
      header,
      `the weights may be in ${listed}: give ${optionNames.column} or ${optionNames.noWeight}`,
    );
  warn(
    file.warning(
      header,
      `${listed} is taken as the weight: give ${optionNames.column} or ${optionNames.noWeight} to choose`,
    ),
  );
  return usual;
}
