import { checkInteger, show } from '../../lib/internal.js';
import { checkedOptions, type ReadOptions } from '../reading/options.js';

/** Options of `readCsv`. Each replaces a guess. */
export interface CsvOptions extends ReadOptions {
  /** One ASCII character, or a space for any run of white space. By default it is the tab, semicolon, comma or `|` that fits the first lines. */
  delimiter?: string | undefined;
  /**
   * With `true` the first record is the header, and every later one is a row. With `false` or the columns' names, the file has none.
   * `false` gives the columns the codec's names in their order, or else `'0'`, `'1'` and so on.
   */
  header?: boolean | readonly string[] | undefined;
  /**
   * How many lines at the start of each file are left out. By default, lines that look like a title or comments are left out, with a
   * warning.
   */
  skip?: number | undefined;
  /** Lines that start with this text, such as `'#'`, are left out wherever they are. */
  comment?: string | undefined;
  /** The character around a cell that may have delimiters and line ends, by default `'"'`. With `false`, quotes are text. */
  quote?: string | false | undefined;
  /** The character that keeps a quote from closing its cell, such as a backslash. By default a quote is doubled for that. */
  escape?: string | undefined;
  /** The decimal mark of the codec's numbers. By default it is a point, unless the first rows have only commas that cannot mark thousands. */
  decimal?: '.' | ',' | undefined;
  /** With `'pad'`, cells that are missing at a row's end are empty. By default such a row is a bad record. */
  shortRows?: 'pad' | undefined;
}

export const DIALECT_OPTIONS = [
  'delimiter',
  'header',
  'skip',
  'comment',
  'quote',
  'escape',
  'decimal',
  'shortRows',
] as const;

const matches = (pattern: RegExp, value: unknown): boolean =>
  typeof value === 'string' && pattern.test(value);

function check(name: string, value: unknown, isRight: boolean, wanted: string): void {
  if (value !== undefined && !isRight) throw new TypeError(`${name} is ${wanted}, not ${show(value)}`);
}

export function checkDelimiter(delimiter: unknown, quote: string | false = '"'): void {
  const isRight = matches(/^[\t -~]$/, delimiter) && delimiter !== quote;
  check('A delimiter', delimiter, isRight, 'one ASCII character other than the quote');
}

export function checkedCsvOptions<Options extends CsvOptions>(
  what: string,
  options: Options,
  others: (keyof Options & string)[],
): Options {
  const checked = checkedOptions(what, options, [...others, ...DIALECT_OPTIONS]);
  const { delimiter, header, skip, comment, quote = '"', escape, decimal, shortRows } = checked;
  check('quote', quote, quote === false || matches(/^[!-~]$/, quote), 'one ASCII character or false');
  checkDelimiter(delimiter, quote);
  check(
    'escape',
    escape,
    matches(/^[!-~]$/, escape) && escape !== delimiter,
    'one ASCII character other than the delimiter',
  );
  const isComment = matches(/^[!-~][ -~]{0,15}$/, comment) && !(quote && comment?.startsWith(quote));
  check(
    'comment',
    comment,
    isComment,
    '1 to 16 ASCII characters, of which the first is no space and no quote',
  );
  const isNames =
    Array.isArray(header) && header.length > 0 && header.every((name) => typeof name === 'string');
  check(
    'header',
    header,
    typeof header === 'boolean' || isNames,
    "true, false or an array of the columns' names",
  );
  check('decimal', decimal, decimal === '.' || decimal === ',', "'.' or ','");
  check('shortRows', shortRows, shortRows === 'pad', "'pad'");
  if (skip !== undefined) checkInteger('skip', skip, 0, 2 ** 31);
  return checked;
}
