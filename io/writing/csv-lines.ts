// Making a line of CSV of a row.
import { compile, show } from '../../lib/internal.js';
import type { Field } from '../tables/fields.js';
import { inQuotes, withoutFormula } from '../text/write-file.js';

export type Row = Record<string, unknown>;

interface Style {
  readonly delimiter: string;
  readonly escapeFormulas: boolean;
}

type Cell = (value: unknown) => string;

/** Besides what CSV demands: white space that a reader would trim, and whatever might mislead its guesses. */
const NEEDS_QUOTES = /["\r\n,;\t|]|^[\s#']|^sep=|[\s\p{Cc}]$/iu;
const MAX_SPELLED = 128;
/** Up to this length a loop beats a regular expression. */
const SHORT = 32;

/** Whether a text has only letters, digits and a few marks, as most cells do. */
function isPlain(text: string): boolean {
  if (text.length > SHORT) return false;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 0x2d || code > 0x7a || code === 0x3b || code === 0x3d) return false;
  }
  return true;
}

function cellMaker(
  { name, missing }: Pick<Field, 'name' | 'missing'>,
  { delimiter, escapeFormulas }: Style,
): Cell {
  const isOrdinary = /[,;\t| ]/.test(delimiter);
  const quoted = (text: string): string =>
    (isOrdinary && isPlain(text)) || !(NEEDS_QUOTES.test(text) || text.includes(delimiter))
      ? text
      : inQuotes(text);
  const nothing = delimiter === ' ' ? '""' : '';
  return (value) => {
    if (typeof value === 'string') {
      // Quotes tell an empty text from a missing one.
      if (value === '') return missing ? '""' : nothing;
      return quoted(escapeFormulas ? withoutFormula(value) : value);
    }
    if (value === undefined || value === null) return nothing;
    if (typeof value !== 'number' && typeof value !== 'bigint' && typeof value !== 'boolean')
      throw new TypeError(
        `${name}: a cell holds a string, a number, a bigint or a boolean, not ${show(value)}`,
      );
    const text = Object.is(value, -0) ? '-0' : `${value}`;
    return isOrdinary ? text : quoted(text);
  };
}

export function lineMaker(fields: Pick<Field, 'name' | 'missing'>[], style: Style): (row: Row) => string {
  const cells = fields.map((field) => cellMaker(field, style));
  const spelled = fields.map(({ name }, i) => `cells[${i}](row[${JSON.stringify(name)}])`);
  // With the fields spelled out, V8 sees one name at each access.
  const source = `(cells, delimiter) => (row) => ${spelled.join(' + delimiter + ') || "''"}`;
  const make = fields.length <= MAX_SPELLED ? compile('line', source) : undefined;
  const joined =
    (make as ((cells: Cell[], delimiter: string) => (row: Row) => string) | undefined)?.(
      cells,
      style.delimiter,
    ) ?? ((row: Row): string => fields.map(({ name }, i) => cells[i](row[name])).join(style.delimiter));
  // A blank line is no row.
  return (row) => joined(row) || '""';
}
