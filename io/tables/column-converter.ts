import { copier, specialise } from '../../lib/index.js';
import { COLUMN_TYPES, lazily, type ScalarColumn, type ScalarType } from '../../lib/internal.js';
import type { ScannerKernels } from '../scanner/kernels.js';
import * as at from '../scanner/layout.js';
import type { Scanner } from '../scanner/scanner.js';
import type { CellRules } from './row-rules.js';

export type Getter = (row: number) => unknown;

const MAX_SINGLE = 3.4028234e38;

/** The kernel that converts a type, and the range of numbers that it accepts. */
function conversionOf(type: ScalarType | 'string'): [keyof ScannerKernels & `c${string}`, number, number] {
  if (type === 'string') return ['checkTexts', 0, 0];
  if (type === 'bool') return ['convertBooleans', 0, 0];
  if (type === 'f32') return ['convertFloats', -MAX_SINGLE, MAX_SINGLE];
  if (type === 'f64') return ['convertFloats', -Infinity, Infinity];
  const count = 2 ** Number(type.slice(1));
  const least = type.startsWith('i') ? -count / 2 : 0;
  return [count > 2 ** 32 ? 'convertLongs' : 'convertIntegers', least, least + count - 1];
}

function elementCode(values: ArrayLike<unknown>, isBoolean: boolean): Getter {
  return isBoolean ? (row) => values[row] !== 0 : (row) => values[row];
}

function orMissingCode(missing: Uint8Array, nothing: unknown, present: Getter): Getter {
  return (row) => (missing[row] === 0 ? present(row) : nothing);
}

/** Converts one field's cells in each batch, and holds the values. */
export class ColumnConverter {
  /** A byte for each row, which is 1 if its value is missing. */
  readonly missing: Uint8Array;
  /** A value for each row. For a field of text, these are the offsets that `gather` writes. */
  readonly values: ScalarColumn | unknown[];
  private readonly kernel: ((field: number) => void) | undefined;
  private readonly copy: () => (value: unknown) => unknown;

  /** How many bytes of a scanner's memory a converter needs. */
  static bytesFor = (rows: number): number => at.FIELD_BYTES + 8 * (rows + 1) + 8 * Math.ceil(rows / 8);

  constructor(
    readonly rules: CellRules,
    private readonly scanner: Scanner,
    private readonly address: number,
    decimal: string,
  ) {
    const { field, column, kinds, missingKinds } = rules;
    const { maxRows, memory } = scanner;
    const { buffer } = memory.bytes;
    const values = address + at.FIELD_BYTES;
    this.missing = new Uint8Array(buffer, values + 8 * (maxRows + 1), maxRows);
    this.copy = lazily(() => copier(field.codec));
    this.values = [];
    if (field.type === undefined) return;
    const Type = COLUMN_TYPES[field.type === 'string' ? 'i32' : field.type];
    const [kernel, ...range] = conversionOf(field.type);
    this.values = new Type(buffer, values, maxRows + 1);
    // Where even an empty cell is text, there is nothing to check.
    if (field.type !== 'string' || (kinds & at.ABSENT) === 0) this.kernel = memory.kernels[kernel];
    new Float64Array(buffer, address + at.FIELD_LEAST, 2).set(range);
    for (const [offset, value] of [
      [at.FIELD_CELL, at.CELL_BYTES * column],
      [at.FIELD_WIDTH, Type.BYTES_PER_ELEMENT],
      [at.FIELD_KINDS, kinds],
      [at.FIELD_MISSING_KINDS, missingKinds],
      [at.FIELD_DECIMAL, decimal.charCodeAt(0)],
      [at.FIELD_VALUES, values],
      [at.FIELD_MISSING, this.missing.byteOffset],
    ])
      memory.words[(address + offset) >> 2] = value;
  }

  /** Converts the cells of a new batch, and flags the rows that are left for `convertSlowly`. */
  convert(): void {
    if (this.rules.field.missing) this.missing.fill(0, 0, this.scanner.count);
    this.kernel?.(this.address);
  }

  /** Converts one row's cell in JavaScript, and gives the cause if the cell is bad. */
  convertSlowly(row: number): string | undefined {
    const { scanner, rules } = this;
    const { name, type, missing } = rules.field;
    const cell = scanner.cellOf(row, rules.column);
    if (type === 'string' && scanner.kindOf(cell) & (rules.kinds | rules.missingKinds)) return undefined;
    try {
      const value = this.copy()(rules.valueOf(scanner.textOf(cell), scanner.kindOf(cell)));
      const isMissing = type !== undefined && missing !== undefined && value === missing.value;
      this.missing[row] = Number(isMissing);
      // An array of integers stores NaN as 0, which is its missing value.
      (this.values as unknown[])[row] = isMissing ? (/[ui]64/.test(type) ? 0n : NaN) : value;
      return undefined;
    } catch (error) {
      const hint = (scanner.kindOf(cell) === at.ABSENT && rules.ifAbsent) || '';
      return `${/^\w+$/.test(name) ? name : JSON.stringify(name)}: ${(error as Error).message}${hint}`;
    }
  }

  /** Joins the batch's texts at an address, and gives them. */
  gather(address: number): Uint8Array {
    const { kernels, bytes } = this.scanner.memory;
    return new Uint8Array(bytes.buffer, address, kernels.gather(this.address, address));
  }

  /** Makes the function that gives a row's value. */
  getter(): Getter {
    const { scanner, rules, values } = this;
    const { type, missing } = rules.field;
    const { column } = rules;
    const present: Getter =
      type === 'string'
        ? (row) => scanner.textOf(scanner.cellOf(row, column))
        : specialise(elementCode, type)(values, type === 'bool');
    return missing && type ? specialise(orMissingCode, type)(this.missing, missing.value, present) : present;
  }
}
