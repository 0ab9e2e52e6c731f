// Guesses a file's dialect and header: parses its start with each possible delimiter, and chooses among these candidates.
import type { Dialect } from '../scanner/scanner.js';
import type { CsvOptions } from './options.js';
import { sampleOf, type SampleRecord } from './sample.js';

/** A tab comes first, and is taken even if another fits as well, since text rarely has one. */
const DELIMITERS = ['\t', ';', ',', '|'];

export interface Candidate {
  readonly dialect: Dialect;
  /** The records above the header. */
  readonly titles: SampleRecord[];
  /** The header is `undefined` if the options say that there is none, or if the file is empty. */
  readonly header: SampleRecord | undefined;
  readonly rows: SampleRecord[];
  /** The header's cells, or the names that the options give in their place. */
  readonly names: readonly string[];
  readonly misfits: number;
}

const startsWithHash = ({ text }: SampleRecord): boolean => text.startsWith('#');

/** Whether more than half of the records have several cells, or with `orHalf` half of them. */
function isTable(records: SampleRecord[], orHalf: boolean): boolean {
  const plain = records.filter((record) => !startsWithHash(record));
  return 2 * plain.filter(({ cells }) => cells.length > 1).length + Number(orHalf) > plain.length;
}

/**
 * Finds the header below titles and comments. A title is one cell above a table that has more. A comment starts with `# `, or with
 * `#` if it is not as wide as the table.
 */
function headerIndex(sample: SampleRecord[], wanted: string[] | undefined): number {
  const named = sample.findIndex(({ cells }) => wanted?.every((name) => cells.includes(name)));
  if (named >= 0) return named;
  const width = sample.find((record) => !startsWithHash(record))?.cells.length;
  const hasTitles = isTable(sample, false);
  const isTitle = (record: SampleRecord): boolean =>
    (hasTitles && record.filled === 1) ||
    (startsWithHash(record) && (record.cells[0].startsWith('# ') || record.cells.length !== width));
  return Math.max(
    0,
    sample.findIndex((record) => !isTitle(record)),
  );
}

/** @param wanted The names of a codec's fields. */
function candidateOf(
  sample: SampleRecord[],
  dialect: Dialect,
  options: CsvOptions,
  wanted: string[] | undefined,
): Candidate {
  const { header: given, skip, shortRows } = options;
  const isHeaded = given === undefined || given === true;
  const index = given === undefined && skip === undefined ? headerIndex(sample, wanted) : 0;
  const header = isHeaded ? sample.at(index) : undefined;
  const rows = sample.slice(index + Number(isHeaded));
  let names = typeof given === 'object' ? given : (header?.cells ?? []);
  if (given === false) {
    const width = Math.max(
      wanted?.length ?? 0,
      ...rows.slice(0, shortRows ? undefined : 1).map(({ cells }) => cells.length),
    );
    names = Array.from({ length: width }, (_, i) => wanted?.[i] ?? String(i));
  } else if (header !== undefined) {
    // A delimiter may end each line. An empty last name is a column's only if a row fills that.
    const filled = rows.map((row) => (row.filled <= names.length ? row.filled : 0));
    names = names.slice(0, Math.max(header.filled, ...filled));
  }
  const fits = ({ cells, filled, fault }: SampleRecord): boolean =>
    fault === undefined && filled <= names.length && (cells.length >= names.length || shortRows === 'pad');
  return {
    dialect,
    titles: sample.slice(0, index),
    header,
    rows,
    names,
    misfits: rows.filter((row) => !fits(row)).length,
  };
}

/**
 * A candidate's penalty: mainly the number of records that it does not explain. A delimiter that is always followed by a space may
 * be punctuation, above all if that holds only in the header.
 */
function costOf(
  { dialect, titles, header, rows, names, misfits }: Candidate,
  wanted: string[] | undefined,
): number {
  const isProse = ({ text }: SampleRecord): boolean =>
    text.split(dialect.delimiter).every((part, i) => i === 0 || part.startsWith(' '));
  const first = header ?? rows[0];
  const prose = dialect.delimiter === '\t' || !isProse(first) ? 0 : rows.every(isProse) ? 0.5 : 1.5;
  const lacks = wanted?.some((name) => !names.includes(name)) ? 1000 : 0;
  return (
    misfits +
    Number(first.fault !== undefined) +
    titles.filter((title) => !startsWithHash(title)).length +
    prose +
    lacks
  );
}

function isLikely(
  { dialect: { delimiter }, titles, header, rows, names }: Candidate,
  { shortRows }: CsvOptions,
): boolean {
  const records = header ? [header, ...rows] : rows;
  if (names.length < 2 || !records.some(({ cells }) => cells.length > 1)) return false;
  // A tab may only pad another delimiter, and one column may have a bar in each cell.
  if (delimiter === '\t' && !/(?<![,;\t])\t+[^\t]|^\t/.test(records[0].text)) return false;
  if (delimiter === '|' && !titles.every(startsWithHash)) return false;
  return isTable(records, true) || (shortRows === 'pad' && records[0].cells.length > 1);
}

/**
 * Gives the candidates with the lowest cost. If no delimiter makes a likely table, it gives one fallback, which mostly has a single
 * column.
 */
export function bestCandidates(
  lines: Buffer,
  isAll: boolean,
  options: CsvOptions,
  wanted: string[] | undefined,
): Candidate[] {
  const { quote = '"', escape = '', comment = '' } = options;
  const read = (delimiter: string): Candidate => {
    const dialect = {
      delimiter,
      quote: quote || '',
      escape: quote && escape !== quote ? escape : '',
      comment,
    };
    return candidateOf(sampleOf(lines, isAll, dialect), dialect, options, wanted);
  };
  if (options.delimiter !== undefined) return [read(options.delimiter)];
  const isPossible = (character: string): boolean =>
    character !== quote && character !== escape && lines.includes(character.charCodeAt(0));
  const candidates = DELIMITERS.filter(isPossible).map(read);
  const likely = candidates.filter((candidate) => isLikely(candidate, options));
  const costs = likely.map((candidate) => costOf(candidate, wanted));
  if (likely.length > 0) return likely.filter((_, i) => costs[i] === Math.min(...costs));
  const endsLines = ({ header, misfits }: Candidate): boolean =>
    header?.filled === 1 && header.cells.length > 1 && misfits === 0;
  return [candidates.find(endsLines) ?? read(options.decimal === ',' ? ';' : ',')];
}
