// Where the records of CSV and JSON Lines begin and end.
import { type CsvHead, headReader } from '../csv/head.js';
import type { CsvOptions } from '../csv/options.js';
import type { Diagnostics } from '../reading/diagnostics.js';
import { LINE_FEED, type RecordFormat } from '../reading/record-format.js';
import { Scanner } from '../scanner/scanner.js';
import type { StructField } from './fields.js';

/** The head of a CSV file, or `undefined` for JSON Lines. */
export type TableHead = CsvHead | undefined;

/** Chunks are longer than those of plain lines, since a kernel takes them apart. */
const CHUNK_BYTES = 2 ** 18;
/** The last lines of a chunk mostly show whether it ends inside a quoted cell. */
const TAIL_BYTES = 2 ** 11;

const isJson = (path: string, lines: Buffer): boolean =>
  /\.(jsonl|ndjson)(\.gz)?$/i.test(path) || /^\s*(\[\s*)?\{\s*["}]/.test(lines.toString('latin1', 0, 1024));

function quoteStatesAfter(lines: Buffer, head: TableHead): boolean[] {
  if (!head?.dialect.quote || !lines.includes(head.dialect.quote.charCodeAt(0))) return [false, true];
  return Scanner.borrow(head, lines, (scanner) =>
    [false, true].map((isInside) => scanner.endsInside(isInside)),
  );
}

function lastStart(lines: Buffer, head: TableHead): number {
  const quote = head?.dialect.quote ? lines.lastIndexOf(head.dialect.quote.charCodeAt(0)) : -1;
  if (head === undefined || quote < 0) return lines.length;
  const from = quote < TAIL_BYTES ? 0 : lines.lastIndexOf(LINE_FEED, quote - TAIL_BYTES) + 1;
  const tail = lines.subarray(from, lines.indexOf(LINE_FEED, quote) + 1);
  if (!quoteStatesAfter(tail, head).includes(true)) return lines.length;
  return Scanner.borrow(head, lines, (scanner) => scanner.recordEnds(false)[1]);
}

function firstStart(lines: Buffer, head: TableHead, isInside: boolean): number {
  if (head === undefined || !isInside) return 0;
  return Scanner.borrow(head, lines, (scanner) => scanner.recordEnds(true)[0]) || -1;
}

export function tableFormat(
  options: CsvOptions & { format?: 'csv' | 'jsonl' | undefined },
  fields: StructField[] | undefined,
  diagnostics: Diagnostics,
): RecordFormat<TableHead> {
  const { format, encoding } = options;
  const readHead = headReader(options, fields, diagnostics);
  return {
    chunkBytes: CHUNK_BYTES,
    encoding,
    isParsed: true,
    open(lines, isAll, file) {
      if (format === undefined && lines.length === 0 && !isAll) return undefined;
      const isCsv = format === undefined ? !isJson(file.path, lines) : format === 'csv';
      return isCsv ? readHead(lines, isAll, file) : { head: undefined, length: 0 };
    },
    lastStart,
    firstStart,
    hasQuoting: (head) => head !== undefined && head.dialect.quote !== '',
    quoteStatesAfter,
  };
}
