import { type Codec, codec } from '../../lib/index.js';
import {
  ABSENT,
  IS_EMPTY,
  IS_HEADER,
  NEVER_ENDS,
  PLAIN,
  QUOTED,
  SPANS_LINES,
  WRONG_WIDTH,
} from '../scanner/layout.js';
import type { Scanner } from '../scanner/scanner.js';
import { checkRounding, fieldOf, INTEGER, type OnRounding, type StructField } from '../tables/fields.js';
import type { CellRules, RowRules, RowVerdict } from '../tables/row-rules.js';
import { GROUPED } from '../text/numbers.js';
import { quote } from '../text/text-file.js';
import type { CsvHead } from './head.js';
import type { CsvOptions } from './options.js';
import { linesAreRows, quoteFault } from './sample.js';

const IF_TEXT = 'If quotes are text in this file, give quote: false';

function numberOf(text: string, known: CsvHead['decimal']): number {
  if (known === undefined && GROUPED.test(text))
    throw new RangeError(
      `the mark in ${quote(text)} may part decimals or thousands. The option decimal says which mark is the decimal one`,
    );
  const decimal = known ?? '.';
  const other = decimal === '.' ? ',' : '.';
  const value = text.includes(other) ? NaN : Number(text.replace(decimal, '.'));
  if (!Number.isNaN(value) || text === 'NaN') return value;
  const hint =
    /^[^a-z]*\d$/i.test(text) && text.includes(other)
      ? `. The decimal mark is '${decimal}', unless the option decimal says otherwise`
      : '';
  throw new RangeError(`${quote(text)} is not a number${hint}`);
}

function valueOf(
  { type, missing }: StructField,
  decimal: CsvHead['decimal'],
  onRounding: OnRounding,
): CellRules['valueOf'] {
  if (type === undefined || type === 'string')
    return (cell, kind) => (missing && kind === ABSENT ? missing.value : cell);
  return (cell) => {
    const text = cell.trim();
    if (text === '' && missing) return missing.value;
    if (text === '')
      throw new RangeError('the cell is empty, which only codec.optional and codec.nullable take');
    if (type === 'bool') return /^(true|1)$/i.test(text) || (/^(false|0)$/i.test(text) ? false : text);
    const isLong = type === 'u64' || type === 'i64';
    if (isLong && INTEGER.test(text)) return BigInt(text);
    const value = numberOf(text, decimal);
    if (type === 'f64') checkRounding(text, value, onRounding);
    if (isLong && !Number.isSafeInteger(value))
      throw new RangeError(`${quote(text)} is not written as an integer`);
    return isLong ? BigInt(value) : value;
  };
}

function checkRow(
  head: CsvHead,
  options: CsvOptions,
  keepsEmptyRows: boolean,
  scanner: Scanner,
  row: number,
  text: string,
): RowVerdict {
  const { dialect, columns } = head;
  const flags = scanner.flagsOf(row);
  const fault = quoteFault(scanner, row);
  if (fault !== undefined) {
    const hint = text.includes(`\\${dialect.quote}`)
      ? "If a backslash escapes quotes in this file, give escape: '\\\\'"
      : IF_TEXT;
    return { cause: `${fault}. ${hint}`, isFatal: (flags & NEVER_ENDS) !== 0 && text.includes('\n') };
  }
  if (flags & IS_EMPTY && !keepsEmptyRows)
    return {
      isLeftOut: true,
      warning: 'rows whose cells are all empty are left out. With header: true they are read',
    };
  if (flags & WRONG_WIDTH) {
    const width = scanner.widthOf(row);
    const hints = [
      width < columns.length && "shortRows: 'pad' takes such rows",
      text.startsWith('#') && "comment: '#' leaves comments out",
      `delimiter, which is ${dialect.delimiter === '\t' ? 'a tab' : `'${dialect.delimiter}'`}, skip, header, quote and escape say how the file is read`,
    ];
    return {
      cause: `the row has ${width} cell(s), but the header has ${columns.length}. Of the options, ${hints.filter(Boolean).join('; ')}`,
    };
  }
  if (flags & IS_HEADER)
    return {
      isLeftOut: true,
      warning: 'the header is repeated, and its repetitions are left out. With header: true they are rows',
    };
  if (
    flags & SPANS_LINES &&
    options.quote === undefined &&
    linesAreRows(text, dialect, columns.length) &&
    // Two lines of two cells are too common a text to doubt a file that is known to have quotes.
    (!head.showsQuotes || columns.length > 2 || text.split('\n').length > 2)
  ) {
    const doubt = `a quoted cell has several lines, each of which could be a row. ${IF_TEXT}, or else quote: '"'`;
    // Files with tabs are mostly written without quotes, and others with them.
    return dialect.delimiter === '\t' && !head.showsQuotes
      ? { cause: doubt, isFatal: true }
      : { warning: doubt };
  }
  return {};
}

/**
 * The rules for the rows of a CSV file.
 * @param fields The codec's fields. Without them, every column is read as text.
 */
export function csvRows(
  head: CsvHead,
  options: CsvOptions,
  fields: StructField[] | undefined,
  onRounding: OnRounding,
): RowRules {
  const { dialect, repeated, columns, decimal } = head;
  const keepsEmptyRows = options.header !== undefined || (fields?.every(({ missing }) => missing) ?? false);
  const places = new Map(columns.map((name, column) => [name, column]));
  return {
    grammar: {
      dialect,
      names: repeated,
      width: columns.length,
      padsRows: options.shortRows === 'pad',
    },
    // UTF-8 has no such byte, so the kernel leaves all numbers with a mark to JavaScript.
    decimal: decimal ?? '\xff',
    cells: (fields ?? columns.map((name) => fieldOf(name, codec.string as Codec<unknown>))).map((field) => ({
      field,
      column: places.get(field.name) as number,
      kinds: PLAIN | QUOTED | (field.type === 'string' && !field.missing ? ABSENT : 0),
      missingKinds: field.missing ? ABSENT : 0,
      valueOf: valueOf(field, decimal, onRounding),
    })),
    checkRow: (scanner, row, text) => checkRow(head, options, keepsEmptyRows, scanner, row, text),
  };
}
