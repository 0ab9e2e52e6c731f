// What CSV and JSON Lines each tell the reader of tables.
import type { Grammar, Scanner } from '../scanner/scanner.js';
import type { StructField } from './fields.js';

/** How a field gets its values. */
export interface CellRules {
  readonly field: StructField;
  /** The place of its cell in a row. */
  readonly column: number;
  /** The kinds of cells that a kernel may convert, and those which say that the value is missing. */
  readonly kinds: number;
  readonly missingKinds: number;
  /** Has the last word on any cell. It throws for a bad one, or gives a value that need not fit the codec. */
  readonly valueOf: (text: string, kind: number) => unknown;
}

/** What becomes of a row. With none of these it is read. */
export interface RowVerdict {
  /** It is a bad record. */
  readonly cause?: string;
  /** So much of the file may be lost with it that `onBadRecord` cannot take it. */
  readonly isFatal?: boolean;
  readonly isLeftOut?: boolean;
  readonly warning?: string;
}

export interface RowRules {
  readonly grammar: Grammar;
  readonly decimal: string;
  readonly cells: CellRules[];
  /**
   * For a row that the split has flagged.
   * @param text The record as it is written.
   */
  checkRow(scanner: Scanner, row: number, text: string): RowVerdict;
}
