// What the start of a CSV file says of the rest.
import { asUtf8, GUESSED_ENCODING, notUtf8 } from '../reading/decoding.js';
import type { Diagnostics } from '../reading/diagnostics.js';
import { countLines, nextLine, type RecordFormat } from '../reading/record-format.js';
import type { Dialect } from '../scanner/scanner.js';
import type { StructField } from '../tables/fields.js';
import { GROUPED } from '../text/numbers.js';
import { quote } from '../text/text-file.js';
import { ambiguitiesOf } from './ambiguities.js';
import type { CsvOptions } from './options.js';
import { bestCandidates, type Candidate } from './sniffing.js';

export interface CsvHead {
  readonly dialect: Dialect;
  /** The cells of a row that repeats the header. There are none if such a row may well be data. */
  readonly repeated: readonly string[];
  readonly columns: readonly string[];
  /** The decimal mark. With `undefined` a point is assumed, and a number such as 1.000, in which it may mark thousands, is refused. */
  readonly decimal: '.' | ',' | undefined;
  /** The first records show that quotes are not text. */
  readonly showsQuotes: boolean;
}

/** A guess needs this many rows, unless the file ends or `MOST_BYTES` are read first. */
const LEAST_ROWS = 3;
const MOST_BYTES = 2 ** 23;

/** The offset after some lines, or -1 if there are fewer. */
function afterLines(lines: Buffer, count: number, start = 0): number {
  for (; count > 0 && start < lines.length; count--) start = nextLine(lines, start);
  return count > 0 ? -1 : start;
}

/**
 * Guesses the decimal mark from numbers in which it cannot mark thousands. The default is a point, except between semicolons, where
 * there is none.
 * @param columns The columns that are read as numbers. Between semicolons, the others are consulted if these show nothing.
 */
function decimalOf({ rows, dialect }: Candidate, columns: number[]): CsvHead['decimal'] {
  const marksIn = (cells: string[]): (string | undefined)[] =>
    cells
      .filter((cell) => !GROUPED.test(cell))
      .map((cell) => /^[+-]?\d*([.,])\d+(e[+-]?\d+)?$/i.exec(cell)?.[1])
      .filter(Boolean);
  const own = marksIn(rows.flatMap((row) => columns.map((column) => row.cells[column] ?? '')));
  if (own.length > 0) return own.includes('.') ? '.' : ',';
  if (columns.length === 0 || dialect.delimiter !== ';') return '.';
  const others = new Set(marksIn(rows.flatMap(({ cells }) => cells)));
  return others.size === 1 ? (others.has('.') ? '.' : ',') : undefined;
}

const listed = (names: readonly string[]): string =>
  names.slice(0, 8).map(quote).join(', ') + (names.length > 8 ? ` and ${names.length - 8} more` : '');

/** Says why a header is unusable: a wanted name is there twice, or is missing. */
function headerFault(columns: string[], wanted: string[] | undefined): string | undefined {
  const seen = new Set<string>();
  const twice = columns.find((name) => seen.size === seen.add(name).size && (wanted?.includes(name) ?? true));
  if (twice !== undefined)
    return `the header has two columns named ${quote(twice)}. The option header gives other names, or says that there is none, and skip leaves lines out`;
  const lacking = wanted?.filter((name) => !seen.has(name)) ?? [];
  if (lacking.length === 0) return undefined;
  return `the header lacks ${listed(lacking)}, which the codec names. It has ${listed(columns)}. The options header, skip and delimiter say where the names are`;
}

/** Makes the function that opens each file of one read. */
export function headReader(
  options: CsvOptions,
  fields: StructField[] | undefined,
  diagnostics: Diagnostics,
): RecordFormat<CsvHead>['open'] {
  const wanted = fields?.map(({ name }) => name);
  let first: { path: string; columns: string[]; key: string } | undefined;

  return (start, isAll, file) => {
    let skipped = options.skip ?? 0;
    let offset = afterLines(start, skipped);
    if (offset < 0 && !isAll) return undefined;
    if (offset < 0) offset = start.length;
    const declared = /^sep=([;,|\t])\s*$/i.exec(
      start.toString('latin1', offset, nextLine(start, offset)),
    )?.[1];
    if (declared !== undefined) [skipped, offset] = [skipped + 1, nextLine(start, offset)];

    const { bytes: lines, guesses } = asUtf8(start.subarray(offset));
    const candidates = bestCandidates(
      lines,
      isAll,
      { ...options, delimiter: options.delimiter ?? declared },
      wanted,
    );
    const [candidate] = candidates;
    const { dialect, header, rows, names } = candidate;
    const known = rows.filter(({ text }) => !text.startsWith('#')).length;
    if (!isAll && ((known < LEAST_ROWS && start.length < MOST_BYTES) || names.length === 0)) return undefined;

    const lineAt = (at = 0): number => 1 + skipped + countLines(lines, at);
    const fail = (cause: string): never => file.fail({ number: lineAt(header?.start) }, cause);
    if (header?.fault !== undefined)
      fail(
        `the header cannot be read: ${header.fault}. The options quote, escape and skip say how to read it`,
      );
    const guess = header && guesses.find(({ at }) => at >= header.start && at <= header.end);
    if (guess && (guess.isMixed || options.encoding !== undefined)) fail(notUtf8(guess.isMixed));
    if (guess) diagnostics.warn('encoding', file.path, () => lineAt(guess.at), GUESSED_ENCODING);
    const columns = names.map((name, i) => (name === '' && names.indexOf('') < i ? `column ${i + 1}` : name));
    const isEmpty = header === undefined && rows.length === 0 && isAll;
    const fault = isEmpty ? undefined : headerFault(columns, wanted);
    const isNamed = wanted !== undefined && fault === undefined;
    const ambiguities = [...ambiguitiesOf(candidates, options, isNamed)];
    const fatal = ambiguities.find(({ isFatal }) => isFatal);
    if (fatal !== undefined) file.fail({ number: lineAt(fatal.record.start) }, fatal.text);
    if (fault !== undefined) fail(fault);
    for (const { kind, record, text } of ambiguities)
      diagnostics.warn(kind, file.path, () => lineAt(record.start), text);

    const key = JSON.stringify(columns.toSorted());
    if (!isEmpty && (first ??= { path: file.path, columns, key }).key !== key) {
      const text = `the columns are ${listed(columns)}, but those of ${first.path} are ${listed(first.columns)}. For files without a header, give the option header`;
      diagnostics.warn('columns', file.path, () => lineAt(header?.start), text);
    }
    const numbers = fields
      ?.filter(({ type }) => type && type !== 'string')
      .map(({ name }) => columns.indexOf(name));
    const decimal = options.decimal ?? decimalOf(candidate, numbers ?? []);
    const showsQuotes = [header, ...rows].some((record) => record?.showsQuotes);
    const length =
      isEmpty && typeof options.header !== 'object'
        ? start.length
        : afterLines(start, header ? countLines(lines, header.end) + 1 : 0, offset);
    const isSure =
      options.header === undefined && names.length > 1 && !ambiguities.some(({ kind }) => kind === 'header');
    return { head: { dialect, repeated: isSure ? names : [], columns, decimal, showsQuotes }, length };
  };
}
