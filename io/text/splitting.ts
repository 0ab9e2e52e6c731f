// Splits a text file's lines into fields, with the scanner that `readCsv` uses.
import { NEVER_ENDS } from '../scanner/layout.js';
import { Scanner } from '../scanner/scanner.js';
import { type Line, quote, type TextFile } from './text-file.js';

export interface Row extends Line {
  /** The fields, trimmed and unquoted, without empty ones at the end. */
  readonly fields: string[];
}

/** A reader often wants only the first few rows, so batches start short. */
const [FIRST_BATCH, MAX_BATCH] = [2 ** 10, 2 ** 16];

/** Groups lines into batches of growing length. If reading throws, the lines before the error are yielded first. */
function* batchesOf(lines: Iterable<Line>): Generator<Line[], void> {
  let [batch, length, enough]: [Line[], number, number] = [[], 0, FIRST_BATCH];
  try {
    for (const line of lines) {
      batch.push(line);
      if ((length += line.text.length) < enough) continue;
      yield batch;
      [batch, length, enough] = [[], 0, Math.min(MAX_BATCH, 4 * enough)];
    }
  } catch (error) {
    yield batch;
    throw error;
  }
  yield batch;
}

/** The scanner parts fields at the white space of ASCII alone. In a file with tabs, a line that has none may have spaces instead. */
function respaced(text: string, delimiter: string): string {
  const isOdd = delimiter === ' ' ? /[^\S\t-\r ]/.test(text) : delimiter === '\t' && !text.includes('\t');
  return isOdd && !text.includes('"') ? text.trim().replace(/\s+/g, delimiter) : text;
}

/** Gives the rows, up to the first line that is at fault. */
function split(lines: Line[], delimiter: string): { rows: Row[]; fault?: [Line, string] } {
  const texts = lines.map(({ text }) => respaced(text, delimiter));
  const joined = texts.join('\n');
  const bytes = Buffer.from(joined);
  const lengthOf = (text: string): number =>
    bytes.length === joined.length ? text.length : Buffer.byteLength(text);
  const dialect = { delimiter, quote: '"', escape: '', comment: '' };
  return Scanner.borrow({ dialect, isByLine: true }, bytes, (scanner) => {
    const rows: Row[] = [];
    for (let index = 0, start = 0; scanner.split();) {
      for (let row = 0; row < scanner.count; row++) {
        while (start < scanner.startOf(row)) start += lengthOf(texts[index++]) + 1;
        const line = lines[index];
        const stray = scanner.strayTextOf(row);
        if (stray !== undefined) return { rows, fault: [line, `${quote(stray)} follows a closing quote`] };
        if (scanner.flagsOf(row) & NEVER_ENDS)
          return { rows, fault: [line, 'a quoted field does not end on its line'] };
        const cells = scanner.textsOf(row);
        const fields = line.text.includes('"') ? cells.map((cell) => cell.trim()) : cells;
        while (fields.at(-1) === '') fields.pop();
        if (fields.length > 0) rows.push({ number: line.number, text: line.text, fields });
      }
    }
    return { rows };
  });
}

/** @param delimiter Without one, white space separates the fields. */
export function* rowsOf(file: TextFile, lines: Iterable<Line>, delimiter = ' '): Generator<Row, void> {
  for (const batch of batchesOf(lines)) {
    const { rows, fault } = split(batch, delimiter);
    yield* rows;
    if (fault !== undefined) file.fail(...fault);
  }
}
