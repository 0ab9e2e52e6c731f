// Signs that the candidate which fits a file best may still be wrong.
import { quote } from '../text/text-file.js';
import type { CsvOptions } from './options.js';
import type { SampleRecord } from './sample.js';
import type { Candidate } from './sniffing.js';

interface Ambiguity {
  readonly kind: string;
  readonly record: SampleRecord;
  readonly text: string;
  /** Another interpretation is as likely, so the file is refused. Otherwise the user is warned. */
  readonly isFatal: boolean;
}

const isNumber = (cell: string | undefined): boolean =>
  /^[+-]?(\d+([.,]\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(cell ?? '');
const isYear = (cell: string | undefined): boolean => /^(1[89]|20)\d\d$/.test(cell ?? '');
const DATE = /\b(1[89]|20)\d\d\b|\d[/.-]\d\d?[/.-]\d|:$/;

const numberColumns = (width: number, rows: SampleRecord[]): number[] =>
  Array.from({ length: width }, (_, i) => i).filter(
    (i) => rows.some(({ cells }) => cells[i]) && rows.every(({ cells }) => !cells[i] || isNumber(cells[i])),
  );

/** Whether a supposed header looks like data. Years and consecutive numbers do not count, since they often name columns. */
function looksLikeRow({ cells }: SampleRecord, rows: SampleRecord[]): boolean {
  const numbers = cells.filter(isNumber).map(Number);
  if (numbers.length > 2 && numbers.every((number, i) => number === numbers[0] + i) && !isNumber(cells[0]))
    return false;
  const isValue = (cell: string, i: number): boolean =>
    isNumber(cell) && (!isYear(cell) || isYear(rows[0]?.cells[i]));
  return (
    cells.some(isValue) && numberColumns(cells.length, rows).every((i) => !cells[i] || isNumber(cells[i]))
  );
}

function looksLikeHeader([first, ...rows]: SampleRecord[]): boolean {
  if (first === undefined || first.filled < 2 || first.cells.some(isNumber)) return false;
  return numberColumns(first.filled, rows).some((i) => first.cells[i] !== '');
}

/**
 * For a file that is read as one column, gives a delimiter that at least half of the rows have. A space counts only if it splits all
 * lines equally and each row has a number.
 */
function otherDelimiter(first: SampleRecord, rows: SampleRecord[]): string | undefined {
  if (rows.length === 0) return undefined;
  const isCommon = (delimiter: string): boolean =>
    2 * rows.filter(({ text, showsQuotes }) => !showsQuotes && text.includes(delimiter)).length >=
    rows.length;
  const delimiter = ['|', '\t', ';'].find(isCommon);
  if (delimiter !== undefined) return delimiter;
  const [names, ...lines] = [first, ...rows].map(({ text }) => text.trim().split(/\s+/));
  return names.length > 1 && lines.every((line) => line.length === names.length && line.some(isNumber))
    ? ' '
    : undefined;
}

/** @param isNamed A codec's names have shown which record is the header. */
function* headerAmbiguities(
  { titles, rows }: Candidate,
  header: SampleRecord,
  options: CsvOptions,
  isNamed: boolean,
): Generator<Ambiguity> {
  if (!isNamed && looksLikeRow(header, rows)) {
    const text =
      titles.length > 0
        ? `the line looks like a row, so the header may be above it, or there is none. Give skip, the number of lines above the header or the rows, and header: false if there is none`
        : 'the header looks like a row. Give header: false or the names if the file has none, or else header: true';
    yield { kind: 'header', record: header, text, isFatal: titles.length > 0 };
  } else if (!isNamed && options.skip === undefined && looksLikeHeader(rows)) {
    const text = `either of ${quote(header.text)} and ${quote(rows[0].text)} may be the header. Give skip, the number of lines above it`;
    const isFatal =
      header.cells.some((cell) => DATE.test(cell)) && !rows[0].cells.some((cell) => DATE.test(cell));
    yield { kind: 'title', record: header, text: isFatal ? text : `${text}. The first is taken`, isFatal };
  }
  if (titles.length > 0) {
    const what = titles.length > 1 ? `and ${titles.length - 1} more above the header are` : 'is';
    const text = `${quote(titles[0].text)} ${what} left out as a title or a comment. The options skip and comment say what is to be left out`;
    yield { kind: 'titles', record: titles[0], text, isFatal: false };
  }
}

/** @param candidates The candidates that fit best. The first is the one that is used. */
export function* ambiguitiesOf(
  [candidate, runnerUp]: Candidate[],
  options: CsvOptions,
  isNamed: boolean,
): Generator<Ambiguity> {
  const { header, rows, names, dialect } = candidate;
  const record = header ?? rows.at(0);
  if (record === undefined) return;
  if (runnerUp !== undefined && dialect.delimiter !== '\t') {
    const ways = [candidate, runnerUp].map(
      (one) => `${one.names.length} columns at '${one.dialect.delimiter}'`,
    );
    const text = `the file splits into ${ways.join(', and into ')}. Give the option delimiter`;
    yield { kind: 'delimiter', record, text, isFatal: true };
  }
  const inApostrophes = (cell: string): boolean => /^'.*'$/s.test(cell);
  const hasApostrophes =
    record.cells.every(inApostrophes) || rows.some(({ cells }) => cells.some(inApostrophes));
  if (options.quote === undefined && hasApostrophes && ![record, ...rows].some((one) => one.showsQuotes)) {
    const text = `cells are in apostrophes. Give quote: "'" if those are quotes, or else quote: '"'`;
    yield { kind: 'quote', record, text, isFatal: false };
  }
  const delimiter =
    options.delimiter === undefined && names.length === 1 ? otherDelimiter(record, rows) : undefined;
  if (delimiter !== undefined) {
    const text = `the file is read as one column. With delimiter: '${delimiter}' it has more`;
    yield { kind: 'delimiter', record, text, isFatal: false };
  }
  if (header !== undefined && options.header === undefined)
    yield* headerAmbiguities(candidate, header, options, isNamed);
  else if (header === undefined && options.header && names.every((name, i) => name === record.cells[i]))
    yield {
      kind: 'header',
      record,
      text: 'the first row has the names of the columns. With skip: 1 it is left out',
      isFatal: false,
    };
}
