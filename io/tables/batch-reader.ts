import type { Diagnostics, RecordPosition } from '../reading/diagnostics.js';
import { lineCounter, type RecordChunk, textBetween } from '../reading/record-format.js';
import { UNDECIDED } from '../scanner/layout.js';
import { MAX_CELLS, MAX_ROWS, Scanner } from '../scanner/scanner.js';
import { TextFile } from '../text/text-file.js';
import { ColumnConverter } from './column-converter.js';
import type { RowRules } from './row-rules.js';

/** A batch of a wide table has fewer rows, so that it has no more values than this. */
const MAX_VALUES = 2 ** 18;

/** Gives the user the rows from `first` up to `end` of a batch. */
export type DeliverRows = (first: number, end: number) => Promise<void>;

/** Splits chunks into batches of rows and converts their cells. One reader serves all files that have the same head. */
export class BatchReader implements RecordPosition {
  chunk!: RecordChunk<unknown>;
  readonly scanner: Scanner;
  readonly columns: ColumnConverter[];
  /** The row that is being converted or delivered. */
  row = 0;
  /** How many batches have been split, which tells one batch from the next. */
  serial = 0;
  private indexAt = lineCounter(Buffer.alloc(0));

  /** @param bytes The length of the first chunk. */
  constructor(
    private readonly rules: RowRules,
    private readonly diagnostics: Diagnostics,
    bytes: number,
  ) {
    const { cells, grammar, decimal } = rules;
    const maxRows = Math.min(MAX_ROWS, Math.ceil(MAX_VALUES / cells.length));
    const each = ColumnConverter.bytesFor(maxRows);
    const scanner = (this.scanner = new Scanner(
      { ...grammar, maxRows, reservedBytes: each * cells.length },
      bytes,
    ));
    this.columns = cells.map(
      (cell, i) => new ColumnConverter(cell, scanner, scanner.reserved + each * i, decimal),
    );
  }

  /** The index in the chunk of the line that the present row starts on. */
  get lineIndex(): number {
    return this.indexAt(this.scanner.startOf(this.row));
  }

  /** Delivers each run of good rows, and reports the bad ones between them. Gives the number of rows, good or bad. */
  async read(chunk: RecordChunk<unknown>, deliver: DeliverRows): Promise<number> {
    const { scanner, columns } = this;
    const hasUntypedFields = columns.some(({ rules }) => rules.field.type === undefined);
    let rows = 0;
    this.chunk = chunk;
    this.indexAt = lineCounter(chunk.bytes);
    for (scanner.load(chunk.bytes); scanner.split(); rows += scanner.count) {
      this.serial++;
      for (const column of columns) column.convert();
      let first = 0;
      while (first < scanner.count) {
        const [end, reportBadRecord] =
          hasUntypedFields || scanner.allFlags !== 0
            ? this.goodRowsFrom(first, hasUntypedFields)
            : [scanner.count];
        if (end > first) await deliver(first, end);
        this.row = end;
        await reportBadRecord?.();
        first = end + 1;
      }
    }
    if (!scanner.isDone)
      new TextFile(chunk.path).fail(
        { number: chunk.line() + this.indexAt(scanner.position) },
        `a record has more than ${MAX_CELLS} cells. Is a line end missing?`,
      );
    return rows;
  }

  /** Gives the end of the run of good rows from `first` on. If a bad record ends the run, it also gives the function that reports that. */
  private goodRowsFrom(first: number, hasUntypedFields: boolean): [number, (() => Promise<void>)?] {
    const { scanner, diagnostics, chunk } = this;
    const textOf = (row: number): string =>
      textBetween(chunk.bytes, scanner.startOf(row), scanner.endOf(row));
    const line = (): number => chunk.line() + this.lineIndex;
    for (let row = first; row < scanner.count; row++) {
      const flags = scanner.flagsOf(row);
      if (flags === 0 && !hasUntypedFields) continue;
      this.row = row;
      const verdict = flags & ~UNDECIDED ? this.rules.checkRow(scanner, row, textOf(row)) : {};
      const { warning, isLeftOut, isFatal } = verdict;
      if (warning !== undefined) diagnostics.warn(warning, chunk.path, line, warning);
      if (isLeftOut) return [row];
      let { cause } = verdict;
      for (const column of this.columns)
        if (flags & UNDECIDED || column.rules.field.type === undefined) cause ??= column.convertSlowly(row);
      if (cause === undefined) continue;
      if (isFatal) return [row, () => new TextFile(chunk.path).fail({ number: line() }, cause)];
      return [row, () => diagnostics.reportBadRecord(chunk, this.lineIndex, textOf(row), cause)];
    }
    return [scanner.count];
  }
}
