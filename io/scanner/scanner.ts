import { isAscii } from 'node:buffer';
import { copyBytes } from '../../lib/codecs/cursors.js';
import { latin1At, utf8At, utf8Of } from '../../lib/codecs/text-bytes.js';
import { aligned } from '../../lib/memory/heap.js';
import * as at from './layout.js';
import { ScannerMemory } from './memory.js';

const LINE_FEED = 10;
/** The most rows in a batch, chosen so that its rows, cells and columns stay in a core's cache. */
export const MAX_ROWS = 8192;
/** The most cells in one record. */
export const MAX_CELLS = 2 ** 24;
const MIN_CAPACITY = 2 ** 19;

/** How cells are written. All but the comment are one ASCII character, and an empty string means that there is none. */
export interface Dialect {
  /** A space stands for any run of white space. */
  readonly delimiter: string;
  readonly quote: string;
  /** The escape keeps a quote from closing its cell. Without an escape, a quote is doubled for that. */
  readonly escape: string;
  /** Lines that start with this text are left out. */
  readonly comment: string;
}

/** What a scanner is to read. */
export interface Grammar {
  /** Without a dialect, each line is an object of JSON. */
  readonly dialect?: Dialect;
  /** For JSON, the keys that get a cell each. For CSV, the header, if rows that repeat it are to be flagged. */
  readonly names?: readonly string[];
  /** How many cells a row should have. By default any number will do. */
  readonly width?: number;
  readonly padsRows?: boolean;
  /** A quoted cell must end on its line. */
  readonly isByLine?: boolean;
  readonly maxRows?: number;
  /** How many bytes the caller wants for its own use, at the address `reserved`. */
  readonly reservedBytes?: number;
}

/** Splits whole records of UTF-8 into batches of rows and cells, which are known by their addresses. README.md has the design. */
export class Scanner {
  readonly memory: ScannerMemory;
  /** The most bytes that can be loaded. */
  readonly capacity: number;
  readonly maxRows: number;
  readonly reserved: number;
  /** The address of at least `capacity` + 16 bytes, which the caller may use between splits. */
  readonly scratch: number;
  /** How many rows the batch has. */
  count = 0;
  /** Whether the batch has only ASCII, and so its text can be taken as Latin-1. */
  private isAscii = true;
  private readonly rows: number;
  private readonly input: number;
  private next = 0;
  private end = 0;

  constructor(
    private readonly grammar: Grammar,
    bytes: number,
  ) {
    const { dialect, width = 0, maxRows = MAX_ROWS, reservedBytes = 0 } = grammar;
    const names = grammar.names?.map(utf8Of) ?? [];
    let top = aligned(at.FIXED_END);
    const region = (size: number): number => (top += aligned(size)) - aligned(size);
    const capacity = (this.capacity = Math.max(MIN_CAPACITY, bytes + (bytes >> 2)));
    const cellBytes =
      at.CELL_BYTES * (Math.min(capacity, MAX_CELLS) + 2 * (width + names.length + at.BLOCK_BYTES));
    const table = region(names.reduce((sum, { length }) => sum + at.NAME_BYTES + length, at.PADDING));
    this.maxRows = maxRows;
    this.rows = region(at.ROW_BYTES * (this.maxRows + 1));
    this.reserved = region(reservedBytes);
    this.input = region(capacity + 2 * at.PADDING) + 16;
    this.scratch = region(capacity + at.PADDING);
    const cells = region(cellBytes);

    this.memory = ScannerMemory.take(top);
    const { words } = this.memory;
    words.fill(0, at.DELIMITER >> 2, at.HEADER_END >> 2);
    const code = (mark = ''): number => (mark === '' ? LINE_FEED : mark.charCodeAt(0));
    for (const [address, value] of [
      [at.DELIMITER, code(dialect?.delimiter)],
      [at.QUOTE, code(dialect?.quote)],
      [at.ESCAPE, code(dialect?.escape)],
      [at.COMMENT_LENGTH, this.memory.bytes.write(dialect?.comment ?? '', at.COMMENT, at.MAX_COMMENT)],
      [at.WIDTH, width],
      [at.PADS, Number(grammar.padsRows ?? false)],
      [at.IS_BY_LINE, Number(grammar.isByLine ?? false)],
      [at.ROWS, this.rows],
      [at.ROWS_LIMIT, this.rows + at.ROW_BYTES * this.maxRows],
      [at.CELLS, cells],
      [at.CELLS_LIMIT, cells + cellBytes],
      [at.STACK, this.scratch],
    ])
      words[address >> 2] = value;
    this.putNames(table, names);
  }

  /** Calls `use` with a scanner that has loaded some records, and then releases the scanner's memory. */
  static borrow<T>(grammar: Grammar, records: Uint8Array, use: (scanner: Scanner) => T): T {
    const scanner = new Scanner(grammar, records.length);
    try {
      scanner.load(records);
      return use(scanner);
    } finally {
      scanner.memory.release();
    }
  }

  /** Copies in some whole records, of which the last need not have a line end. */
  load(records: Uint8Array): void {
    const { input } = this;
    const { bytes } = this.memory;
    const end = input + records.length;
    bytes.fill(LINE_FEED, input - 16, input).fill(LINE_FEED, end, end + at.PADDING + 1);
    copyBytes(records, bytes, input);
    this.next = input;
    this.end = records.length === 0 || bytes[end - 1] === LINE_FEED ? end : end + 1;
  }

  /** How many of the loaded bytes have been split. */
  get position(): number {
    return this.next - this.input;
  }

  get isDone(): boolean {
    return this.next === this.end;
  }

  /** Makes the next batch, and gives whether it has rows. If it has none before all is done, a record has over `MAX_CELLS` cells. */
  split(): boolean {
    const { kernels, bytes, words } = this.memory;
    const start = this.next;
    this.next = (this.grammar.dialect ? kernels.splitCsv : kernels.splitJson)(start, this.end);
    this.count = words[at.COUNT >> 2];
    this.isAscii = isAscii(bytes.subarray(start, this.next));
    return this.count > 0;
  }

  /** Whether the loaded lines end inside a quoted cell, given whether they start inside one. */
  endsInside(isInside: boolean): boolean {
    return this.memory.kernels.followQuotes(this.input, this.end, Number(isInside), 0) !== 0;
  }

  /** The offsets after the first and the last record that end in the loaded lines, which are 0 if none does. */
  recordEnds(isInside: boolean): number[] {
    const { kernels, words } = this.memory;
    kernels.followQuotes(this.input, this.end, Number(isInside), 1);
    return [at.FIRST_END, at.LAST_END].map((address) => Math.max(0, words[address >> 2] - this.input));
  }

  /** The flags that the batch's rows have among them. */
  get allFlags(): number {
    return this.memory.words[at.ALL_FLAGS >> 2];
  }

  flagsOf(row: number): number {
    return this.wordOf(row, at.ROW_FLAGS);
  }

  /** The offset of a row's first byte among those that were loaded. */
  startOf(row: number): number {
    return this.wordOf(row, at.ROW_START) - this.input;
  }

  /** The offset of a row's last line feed. */
  endOf(row: number): number {
    return this.wordOf(row, at.ROW_END) - this.input;
  }

  widthOf(row: number): number {
    return (this.wordOf(row + 1, at.ROW_CELLS) - this.wordOf(row, at.ROW_CELLS)) / at.CELL_BYTES;
  }

  cellOf(row: number, column: number): number {
    return this.wordOf(row, at.ROW_CELLS) + at.CELL_BYTES * column;
  }

  kindOf(cell: number): number {
    return this.memory.words[(cell + at.CELL_KIND) >> 2];
  }

  textOf(cell: number): string {
    const { bytes, words } = this.memory;
    const start = words[(cell + at.CELL_START) >> 2];
    const end = words[(cell + at.CELL_END) >> 2];
    return this.isAscii ? latin1At(bytes, start, end) : utf8At(bytes, start, end);
  }

  textsOf(row: number): string[] {
    const texts: string[] = [];
    for (let cell = this.cellOf(row, 0), end = this.cellOf(row + 1, 0); cell < end; cell += at.CELL_BYTES)
      texts.push(this.textOf(cell));
    return texts;
  }

  /** The text that follows a closing quote in a row, if any does. */
  strayTextOf(row: number): string | undefined {
    if ((this.flagsOf(row) & at.STRAY_TEXT) === 0) return undefined;
    return this.textsOf(row).find((_, column) => this.kindOf(this.cellOf(row, column)) === at.AFTER_QUOTE);
  }

  private wordOf(row: number, offset: number): number {
    return this.memory.words[(this.rows + at.ROW_BYTES * row + offset) >> 2];
  }

  /**
   * Writes the names and their hash table. `cellFor` in assembly/json.ts has the same hash. The kernel for CSV reads the first entry
   * even if there are no names.
   */
  private putNames(table: number, names: Buffer[]): void {
    const { bytes, words } = this.memory;
    words.set([table, names.length], at.NAMES >> 2);
    words.set([table, -1, 0], table >> 2);
    let start = table + at.NAME_BYTES * names.length;
    for (const [i, name] of names.entries()) {
      const { length } = name;
      const hash = length === 0 ? 0 : 31 * length + 7 * name[0] + name[length - 1];
      const bucket = (at.BUCKETS >> 2) + (hash % at.BUCKET_COUNT);
      const entry = table + at.NAME_BYTES * i;
      words.set([start, length, words[bucket]], entry >> 2);
      words[bucket] = entry;
      bytes.set(name, start);
      start += length;
    }
  }
}
