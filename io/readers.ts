import { inspect } from 'node:util';
import { type Codec, type Rank, specialise } from '../lib/index.js';
import { checkOptions } from '../lib/internal.js';
import { TextFile } from './text/text-file.js';
import { CsvCells, csvFormat, type CsvHead } from './csv.js';
import { decodeLines } from './decoding.js';
import { countLines, fastqFault, type Format, formatOf, LINES, type RecordRule } from './formats.js';
import { JsonFields } from './json-fields.js';
import { type Chunk, type Paths, readShare } from './reading.js';

/** Options of `readCsv`. */
export interface CsvOptions {
  /** One ASCII character. By default it is a tab, a semicolon or a comma, whichever the file's first lines have. */
  delimiter?: string;
}

/** Options of `readJsonLines`. */
export interface JsonLinesOptions<T> {
  /** Each value must fit it, and comes as it would from a message. With a struct, only the fields that it names are made, which is much faster. */
  codec?: Codec<T>;
}

/** Options of `readChunks`. */
export interface ChunkOptions {
  /** What a record is. The default is `'lines'`. A function says whether a record starts with a line, which it gets without its ending. */
  records?: 'lines' | 'fasta' | 'fastq' | RecordRule;
}

function onlyOption<Options extends object>(
  what: string,
  options: Options,
  name: keyof Options & string,
): Options {
  checkOptions(what, options, [name]);
  return options;
}

/** @param index That of a line in the chunk. */
const fail = ({ path, line }: Chunk<unknown>, index: number, cause: string): never =>
  new TextFile(path).fail({ number: line() + index }, cause);

const linesOf = (chunk: Chunk<unknown>): string[] =>
  decodeLines(chunk.bytes, (index) =>
    fail(chunk, index, 'the line is only partly UTF-8: save the file as UTF-8'),
  );

/** What the user's function has thrown keeps its class and its stack, and says which record it was given. */
function locate(error: unknown, { path, line }: Chunk<unknown>, index: number): unknown {
  if (!(error instanceof Error) || error.name === 'InputError') return error;
  const { message, stack } = error;
  const located = `${path}:${line() + index}: ${message}`;
  Reflect.defineProperty(error, 'message', { value: located, configurable: true, writable: true });
  if (message !== '')
    Reflect.set(
      error,
      'stack',
      stack?.replace(message, () => located),
    );
  return error;
}

/** Where a loop over a chunk's lines is. */
interface Cursor {
  chunk: Chunk<unknown>;
  lines: string[];
  index: number;
}

/** @param step Is called with the index of each line in turn. */
async function eachLine<Head>(
  rank: Rank,
  cursor: Cursor,
  chunk: Chunk<Head>,
  step: (index: number) => unknown,
): Promise<number> {
  cursor.chunk = chunk;
  try {
    await rank.forEach(cursor.lines.length, step);
    return cursor.lines.length;
  } catch (error) {
    throw locate(error, chunk, cursor.index);
  }
}

const newCursor = (): Cursor => ({ chunk: undefined as never, lines: [], index: 0 });

function lineCode(cursor: Cursor, each: (line: string) => unknown): (index: number) => unknown {
  return (index) => each(cursor.lines[(cursor.index = index)]);
}

function readEachLine(
  rank: Rank,
  what: string,
  paths: Paths,
  format: Format,
  given: unknown,
  cursor: Cursor,
  each: (line: string) => unknown,
): Promise<void> {
  const step = specialise(lineCode, what, given)(cursor, each);
  return readShare(rank, what, paths, given, format, (chunk) => {
    cursor.lines = linesOf(chunk);
    return eachLine(rank, cursor, chunk, step);
  });
}

/**
 * Collective. Calls `each` with every line of the files, without its ending, on one of the ranks. It resolves when this rank's share is
 * read. If `each` returns a promise, that is awaited.
 */
export function readLines(rank: Rank, paths: Paths, each: (line: string) => unknown): Promise<void> {
  return readEachLine(rank, 'readLines', paths, LINES, each, newCursor(), each);
}

/** Collective. Like `readLines`, for a JSON value on each line that is not blank. Without the option `codec`, nothing checks that it is a `T`. */
export function readJsonLines<T = unknown>(
  rank: Rank,
  paths: Paths,
  each: (value: T) => unknown,
  options: JsonLinesOptions<T> = {},
): Promise<void> {
  const { codec } = onlyOption('readJsonLines', options, 'codec');
  const fields = codec === undefined ? undefined : new JsonFields(codec);
  const cursor = newCursor();
  return readEachLine(rank, 'readJsonLines', paths, { ...LINES, isParsed: true }, each, cursor, (line) => {
    let value: T | undefined;
    try {
      value = fields?.pick(line);
      if (value === undefined) value = fields ? fields.fit(JSON.parse(line) as T) : (JSON.parse(line) as T);
    } catch (error) {
      if (line.trim() === '') return undefined;
      const { name, message } = error as Error;
      return fail(
        cursor.chunk,
        cursor.index,
        name === 'SyntaxError' ? `the line is not JSON: ${message}` : message,
      );
    }
    return each(value);
  });
}

/** Collective. Like `readLines`, for each row under a file's header: an object of strings, by the header's names. */
export function readCsv(
  rank: Rank,
  paths: Paths,
  each: (row: Record<string, string>) => unknown,
  options: CsvOptions = {},
): Promise<void> {
  const { delimiter } = onlyOption('readCsv', options, 'delimiter');
  if (delimiter !== undefined && !(typeof delimiter === 'string' && /^[\t!#-~]$/.test(delimiter)))
    throw new TypeError(
      `A delimiter is one ASCII character other than a space or a quote, not ${inspect(delimiter)}`,
    );
  const cursor = newCursor();
  return readShare(rank, 'readCsv', paths, each, csvFormat(delimiter), (chunk: Chunk<CsvHead>) => {
    const { names } = chunk.head;
    // Own fields from the start, so that a column may be named `__proto__`.
    const blank = Object.fromEntries(names.map((name) => [name, '']));
    const records = new CsvCells((cursor.lines = linesOf(chunk)), chunk.head.delimiter);
    return eachLine(rank, cursor, chunk, (index) => {
      if (index < records.next) return undefined;
      cursor.index = index;
      let cells: string[];
      try {
        cells = records.take();
      } catch (error) {
        return fail(chunk, index, (error as Error).message);
      }
      const filled = cells.findLastIndex((cell) => cell !== '') + 1;
      if (filled === 0) return undefined;
      if (filled > names.length || cells.length < names.length)
        fail(
          chunk,
          index,
          `the row has ${filled > names.length ? filled : cells.length} cell(s), but the header has ${names.length}`,
        );
      const row = { ...blank };
      for (let i = 0; i < names.length; i++) row[names[i]] = cells[i];
      return each(row);
    });
  });
}

/**
 * Collective. Like `readLines`, for about 64 KiB of whole records at a time, as the bytes of the file with its line endings. gzip and
 * UTF-16 have been converted. `each` may keep or change them.
 */
export function readChunks(
  rank: Rank,
  paths: Paths,
  each: (bytes: Uint8Array) => unknown,
  options: ChunkOptions = {},
): Promise<void> {
  const { records = 'lines' } = onlyOption('readChunks', options, 'records');
  return readShare(rank, 'readChunks', paths, each, formatOf(records), async (chunk) => {
    const fault = records === 'fastq' ? fastqFault(chunk.bytes) : undefined;
    if (fault !== undefined) fail(chunk, countLines(chunk.bytes, fault.at), fault.cause);
    await each(chunk.bytes);
    await rank.drain();
  });
}
