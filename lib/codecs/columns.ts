// Many values of one codec, with an array for each field.
import type { ScalarType } from './codec.js';
import { utf8At } from './text-bytes.js';

/** Texts side by side, laid out as Arrow's Utf8. Text `i` is the bytes from `offsets[i]` up to `offsets[i + 1]`. */
export interface TextColumn {
  readonly length: number;
  readonly bytes: Uint8Array;
  /** Where each text starts, and where the last one ends. The first offset need not be 0. */
  readonly offsets: Int32Array;
  /** Makes a string of one text. It throws a `RangeError` for an index that the column lacks. */
  at(index: number): string;
}

/** TypeScript can call `reduce` on a union of typed arrays only if they have a signature in common. */
interface Reducing {
  reduce(step: (result: number, value: number, index: number) => number, first?: number): number;
}

/**
 * The typed array whose elements are those of the codec: a `Float64Array` for `codec.f64`, and so on. A codec's type does not say which, so
 * use `as` where that matters.
 */
export type NumberColumn = (
  Float64Array | Float32Array | Int32Array | Uint32Array | Int16Array | Uint16Array | Int8Array | Uint8Array
) &
  Reducing;

/** Many values side by side. Booleans are 0 and 1, and a struct has a column for each field. */
export type Columns<T> = [NonNullable<T>] extends [string]
  ? TextColumn
  : [NonNullable<T>] extends [number]
    ? NumberColumn
    : [NonNullable<T>] extends [bigint]
      ? BigInt64Array | BigUint64Array
      : [NonNullable<T>] extends [boolean]
        ? Uint8Array
        : { readonly [Name in keyof T]-?: Columns<T[Name]> };

/** @internal */
export type ScalarColumn = NumberColumn | BigInt64Array | BigUint64Array;

/** @internal */
export const COLUMN_TYPES: Record<
  ScalarType,
  {
    new (length: number): ScalarColumn;
    new (buffer: ArrayBufferLike, at: number, length: number): ScalarColumn;
    readonly BYTES_PER_ELEMENT: number;
  }
> = {
  u8: Uint8Array,
  i8: Int8Array,
  u16: Uint16Array,
  i16: Int16Array,
  u32: Uint32Array,
  i32: Int32Array,
  u64: BigUint64Array,
  i64: BigInt64Array,
  f32: Float32Array,
  f64: Float64Array,
  bool: Uint8Array,
};

/** @internal */
export class Texts implements TextColumn {
  readonly length: number;
  #buffer: Buffer | undefined;

  constructor(
    readonly bytes: Uint8Array,
    readonly offsets: Int32Array,
  ) {
    this.length = offsets.length - 1;
  }

  at(index: number): string {
    const { bytes, offsets, length } = this;
    const place = index < 0 ? index + length : index;
    if (place >>> 0 !== place || place >= length)
      throw new RangeError(`There is no text ${index} in a column of ${length}`);
    this.#buffer ??= Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    return utf8At(this.#buffer, offsets[place], offsets[place + 1]);
  }
}

/** @internal */
export function isTextColumn(column: unknown): column is TextColumn {
  const { bytes, offsets } = (column ?? {}) as Partial<TextColumn>;
  return ArrayBuffer.isView(bytes) && ArrayBuffer.isView(offsets);
}
