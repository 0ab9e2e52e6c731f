import { GROUPED, parseNumber } from './numbers.js';
import { type Row, rowsOf } from './splitting.js';
import { firstOf, type Line, quote, type Syntax, type TextFile, words } from './text-file.js';

export type { Row };

export const SYNTAX: Syntax = {
  // A spreadsheet's error value, such as #N/A, is a bad field and starts no comment.
  comment: /^\s*(#(?!N\/A\b|[A-Z][A-Z/0_]+[!?]|#{3,}[,;\t])|%|\/\/)/,
  ignoresCase: false,
};
const SAMPLE_LINES = 200;
const SAMPLE_FIELDS = 100;
const DECIMAL = /^[+-]?\d+([.,])\d+(e[+-]?\d+)?$/i;

/** Whether a field is meant as a number, even if not a finite one. */
export const isNumeric = (field: string): boolean =>
  !Number.isNaN(parseNumber(field.replace(',', '.'))) || /^[+-]?(nan|inf|infinity)$/i.test(field);

/** Whether a line is like `1 2<tab>0.5`, where the tab is one kind of space among others. */
function isPadded(text: string): boolean {
  const fields = words({ text });
  return text.split('\t').length === 2 && fields.length > 2 && fields.every(isNumeric);
}

/** Whether a line is like `a b 0,5`, where every comma is a decimal mark. */
function isSpaced(text: string): boolean {
  const fields = words({ text });
  return (
    fields.length >= (isNumeric(fields[0]) ? 2 : 3) &&
    fields.every((field) => !field.includes(',') || DECIMAL.test(field))
  );
}

/**
 * The first of tab, semicolon and comma that about half of the lines have, or else white space. Commas come last
 * since they may be decimal marks, and not all lines need agree since one may be a title.
 */
function findDelimiter(sample: string[]): string | undefined {
  const bare = sample.map((text) =>
    text
      .replace(/"[^"]*"/g, '_')
      .replace(/([,;])\t+/g, '$1')
      .trim(),
  );
  const having = (mark: string): string[] => bare.filter((text) => text.includes(mark));
  const mark = ['\t', ';', ','].find((one) => 2 * having(one).length >= Math.max(1, bare.length));
  if (mark === '\t' && bare.some(isPadded)) return undefined;
  return mark === ',' && having(mark).every(isSpaced) ? undefined : mark;
}

/** A table as programs and spreadsheets write it. It leaves out comments and empty rows. */
export class DelimitedFile {
  /** Without a delimiter, white space separates the fields. */
  readonly delimiter: string | undefined;
  /** The number of the line in which a spreadsheet names the delimiter. */
  private readonly declaration: number | undefined;
  /** The marks that the first lines use in numbers where they cannot mark thousands. */
  private readonly decimalMarks: Set<string | undefined>;

  constructor(readonly file: TextFile) {
    const lines = firstOf(SAMPLE_LINES, file.lines(SYNTAX));
    const sample = lines.map(({ text }) => text);
    // A tab there is trailing white space, and gone.
    const declared = /^sep=([;,|]?)$/i.exec(sample.at(0) ?? '');
    this.declaration = declared ? lines[0].number : undefined;
    this.delimiter = declared ? declared[1] || '\t' : findDelimiter(sample);
    const fields = sample.flatMap((text) =>
      text.split(this.delimiter === ',' ? /[\s,"]/ : /[\s;|"]/, SAMPLE_FIELDS),
    );
    this.decimalMarks = new Set(
      fields.filter((field) => !GROUPED.test(field)).map((field) => DECIMAL.exec(field)?.[1]),
    );
  }

  rows(firstLine = 1): Generator<Row, void> {
    const { file, declaration } = this;
    function* lines(): Generator<Line, void> {
      for (const line of file.lines(SYNTAX))
        if (line.number >= firstLine && line.number !== declaration) yield line;
    }
    return this.rowsOf(lines());
  }

  /** @param lines Lines whose comments have been cut off. */
  rowsOf(lines: Iterable<Line>): Generator<Row, void> {
    return rowsOf(this.file, lines, this.delimiter);
  }

  /** Parses a field that must be a finite number. Where commas do not separate fields, a comma may be the decimal mark. */
  number(row: Row, column: number, what: string): number {
    const field = row.fields.at(column) ?? '';
    const mark = GROUPED.exec(field)?.[1];
    if (mark !== undefined && !this.isDecimalMark(mark)) {
      this.file.fail(
        row,
        `the ${mark === ',' ? 'comma' : 'point'} in ${quote(field)} may mark decimals or thousands: add a 0 for decimals, or else remove it`,
      );
    }
    const withPoint = field.replace(',', '.');
    return this.file.number(row, withPoint === field || isNumeric(field) ? withPoint : field, what);
  }

  isDecimalMark(mark: string): boolean {
    if (this.decimalMarks.has(mark === ',' ? '.' : ',')) return false;
    return mark === '.' || this.delimiter === ';' || this.decimalMarks.has(mark);
  }
}
