// What CSV and JSON Lines each tell the reader of tables.
import type { Grammar, Scanner } from '../scanner/scanner.js';
import type { StructField } from './fields.js';

/** How a field gets its values. */
export interface CellRules {
  readonly field: StructField;
  /** The index of the field's cell in a row. */
  readonly column: number;
  /** Two sets of cell kinds: the kinds that a kernel may convert, and the kinds that mean a missing value. */
  readonly kinds: number;
  readonly missingKinds: number;
  /** Converts a cell that the kernel has left. It throws for a bad cell. The caller checks that the value fits the codec. */
  readonly valueOf: (text: string, kind: number) => unknown;
  /** Is added to the cause of a bad cell whose kind is `ABSENT`. */
  readonly ifAbsent?: string;
}

/** What becomes of a flagged row. A verdict without `cause` or `isLeftOut` lets the row be read. */
export interface RowVerdict {
  /** Why the row is a bad record. */
  readonly cause?: string;
  /** The bad record may have swallowed later ones, so it rejects the read even with `onBadRecord`. */
  readonly isFatal?: boolean;
  readonly isLeftOut?: boolean;
  readonly warning?: string;
}

export interface RowRules {
  readonly grammar: Grammar;
  readonly decimal: string;
  readonly cells: CellRules[];
  /**
   * Decides on a row that the scanner has flagged.
   * @param text The record as it is written.
   */
  checkRow(scanner: Scanner, row: number, text: string): RowVerdict;
}
