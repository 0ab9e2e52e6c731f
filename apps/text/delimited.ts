import { parseNumber } from './numbers.js';
import { type Line, quote, type TextFile, words } from './text-file.js';

export interface Row extends Line {
  /** Trimmed and unquoted, without empty ones at the end. */
  readonly fields: string[];
}

/** A spreadsheet's error value, such as #N/A, is a bad field and starts no comment. */
const COMMENT = /^\s*(#(?!N\/A\b|[A-Z][A-Z/0_]+[!?]|#{3,}[,;\t])|%|\/\/)/;
const SAMPLE_LINES = 200;

/**
 * The first of tab, semicolon and comma that about half of the lines have, or else white space. Commas come last
 * since they may be decimal marks, and not all lines need agree since one may be a title.
 */
function findDelimiter(sample: Line[]): string | undefined {
  const bare = sample.map(({ text }) => text.replace(/"[^"]*"/g, '_').trim());
  return ['\t', ';', ','].find(
    (mark) => 2 * bare.filter((text) => text.includes(mark)).length >= Math.max(1, bare.length),
  );
}

function splitQuoted(file: TextFile, line: Line, delimiter: string | undefined): string[] {
  const gap = delimiter ?? '\\s';
  const field = new RegExp(
    ` *(?:"((?:[^"]|"")*)" *?|([^"${gap}][^${gap}]*|))(${delimiter ?? '\\s+'}|$)`,
    'y',
  );
  const fields: string[] = [];
  for (const text = delimiter ? line.text : line.text.trim(); ;) {
    const match = field.exec(text) ?? file.fail(line, 'a quoted field does not end on its line');
    fields.push(match[1]?.replaceAll('""', '"') ?? match[2]);
    if (match[3] === '') return fields;
  }
}

/** A table as programs and spreadsheets write it. It leaves out comments and empty rows. */
export class DelimitedFile {
  private readonly delimiter: string | undefined;

  constructor(readonly file: TextFile) {
    const sample: Line[] = [];
    for (const line of file.lines())
      if (!COMMENT.test(line.text) && sample.push(line) === SAMPLE_LINES) break;
    this.delimiter = /^sep=([;,\t])$/i.exec(sample.at(0)?.text ?? '')?.[1] ?? findDelimiter(sample);
  }

  *rows(): Generator<Row, void> {
    const { file, delimiter } = this;
    for (const line of file.lines()) {
      const { number, text } = line;
      if (COMMENT.test(text) || (number === 1 && /^sep=.$/i.test(text))) continue;
      let fields: string[];
      if (text.includes('"')) fields = splitQuoted(file, line, delimiter);
      else if (delimiter === undefined || (delimiter === '\t' && !text.includes('\t'))) fields = words(line);
      else fields = text.split(delimiter);
      for (let i = 0; i < fields.length; i++) fields[i] = fields[i].trim();
      while (fields.at(-1) === '') fields.pop();
      if (fields.length > 0) yield { number, text, fields };
    }
  }

  /** Whether a field is meant as a number, even if not a finite one. */
  static isNumeric(field: string): boolean {
    return !Number.isNaN(parseNumber(field.replace(',', '.'))) || /^[+-]?(nan|inf|infinity)$/i.test(field);
  }

  /** A field that must be a finite number. Where commas do not separate fields, one may be the decimal mark. */
  number(row: Row, column: number, what: string): number {
    const field = row.fields.at(column);
    if (field?.includes(',') && this.delimiter !== ';' && /^[+-]?[1-9]\d{0,2},\d{3}$/.test(field)) {
      this.file.fail(
        row,
        `the comma in ${quote(field)} may mark decimals or thousands: write it with a point, or with none`,
      );
    }
    return this.file.number(row, field?.includes('.') ? field : field?.replace(',', '.'), what);
  }
}
