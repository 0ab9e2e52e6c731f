// Turns rows into lines of CSV. They are written as bytes, which is faster than joining strings.
import { Writer } from '../../lib/index.js';
import { compile, show } from '../../lib/internal.js';
import type { StructField } from '../tables/fields.js';
import type { Encoder } from '../text/encoder.js';
import { inQuotes, withoutFormula } from '../text/write-file.js';

export type OutputRow = Record<string, unknown>;
type OutputColumn = Pick<StructField, 'name' | 'missing'>;
type WriteCell = (value: unknown, column: number) => void;

interface CsvStyle {
  readonly delimiter: string;
  readonly escapeFormulas: boolean;
}

/**
 * A cell is quoted where CSV demands it, and also for white space that a reader would trim, or for anything that might mislead a
 * reader's guesses.
 */
const NEEDS_QUOTES = /["\r\n,;\t|]|^[\s#']|^sep=|[\s\p{Cc}]$/iu;
const MAX_UNROLLED_FIELDS = 128;
/** Up to this length a loop beats a regular expression and a call into Node. */
const SHORT = 32;
const PIECE_BYTES = 2 ** 16;

function cellOf(
  value: unknown,
  { name, missing }: OutputColumn,
  { delimiter, escapeFormulas }: CsvStyle,
): string {
  // Quotes tell an empty text from a missing one.
  if (value === '' || value === undefined || value === null)
    return delimiter === ' ' || (value === '' && missing) ? '""' : '';
  let text: string;
  if (typeof value === 'string') text = escapeFormulas ? withoutFormula(value) : value;
  else if (typeof value === 'number') text = Object.is(value, -0) ? '-0' : `${value}`;
  else if (typeof value === 'bigint' || typeof value === 'boolean') text = `${value}`;
  else
    throw new TypeError(
      `${name}: a cell holds a string, a number, a bigint or a boolean, not ${show(value)}`,
    );
  return NEEDS_QUOTES.test(text) || text.includes(delimiter) ? inQuotes(text) : text;
}

function writeDigits(writer: Writer, value: number): void {
  let length = 1;
  for (let rest = value; rest >= 10; rest = (rest / 10) | 0) length++;
  const start = writer.claim(length);
  for (let at = start + length - 1, rest = value; at >= start; at--, rest = (rest / 10) | 0)
    writer.view.setUint8(at, 0x30 + (rest % 10));
}

/**
 * Writes a short text that starts with a letter or a digit and has only those and a few marks, as most do. Gives whether the text
 * was of that kind.
 */
function writePlain(writer: Writer, text: string): boolean {
  if (text.length > SHORT || !(text.charCodeAt(0) >= 0x30) || text.charCodeAt(0) === 0x40) return false;
  const start = writer.claim(text.length);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    writer.view.setUint8(start + i, code);
    if (code >= 0x2d && code <= 0x7a && code !== 0x3b && code !== 0x3d) continue;
    writer.offset = start;
    return false;
  }
  return true;
}

/** Generates a statement for each field, so that V8 sees one name at each access. */
function rowWriterOf(columns: OutputColumn[], cell: WriteCell): (row: OutputRow) => void {
  const unrolled = columns.map(({ name }, i) => `cell(row[${JSON.stringify(name)}], ${i});`);
  const make =
    columns.length <= MAX_UNROLLED_FIELDS
      ? compile('line', `(cell) => (row) => { ${unrolled.join('')} }`)
      : undefined;
  return (
    (make as ((cell: WriteCell) => (row: OutputRow) => void) | undefined)?.(cell) ??
    ((row) => columns.forEach(({ name }, i) => cell(row[name], i)))
  );
}

/** Makes `add`, which buffers a row, and `flush`, which passes the buffered rows to the encoder. */
export function csvLines(
  columns: OutputColumn[],
  style: CsvStyle,
  encoder: Encoder,
): { add: (row: OutputRow) => void; flush: () => void } {
  const writer = new Writer();
  const delimiterByte = style.delimiter.charCodeAt(0);
  const isOrdinary = /[,;\t| ]/.test(style.delimiter);
  const put = (byte: number): void => {
    const at = writer.claim(1);
    writer.view.setUint8(at, byte);
  };
  const writeRow = rowWriterOf(columns, (value, column) => {
    if (column > 0) put(delimiterByte);
    if (isOrdinary && typeof value === 'number' && (value | 0) === value && 1 / value > 0)
      return writeDigits(writer, value | 0);
    if (isOrdinary && typeof value === 'string' && writePlain(writer, value)) return;
    const text = cellOf(value, columns[column], style);
    const at = writer.claim(3 * text.length);
    writer.offset = at + writer.bytes.write(text, at);
  });
  let rows = 0;
  const flush = (): void => {
    if (rows > 0) encoder.addBytes(new Uint8Array(writer.view.buffer, 0, writer.offset), rows);
    writer.offset = rows = 0;
  };
  const add = (row: OutputRow): void => {
    const start = writer.offset;
    writeRow(row);
    // A reader skips blank lines, so a row with one empty cell gets quotes.
    if (writer.offset === start) writer.appendArray(Buffer.from('""'));
    put(10);
    rows++;
    if (writer.offset >= PIECE_BYTES) flush();
  };
  return { add, flush };
}
