import type { Codec } from '../../lib/index.js';
import { withArticle } from '../../lib/internal.js';

export type TypedArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array
  | BigInt64Array
  | BigUint64Array;

/** `bigint` for the 64-bit integer arrays, and `number` for the others. */
export type ElementOf<A extends TypedArray> = A[number];

/** The constructor of a typed array, such as `Float64Array`. */
export interface ArrayType<A extends TypedArray> {
  /** Makes an array of zeros. */
  new (length: number): NoInfer<A>;
  /** The prototype, from which TypeScript infers the type of the array. */
  readonly prototype: A;
  /** The constructor's name, such as `'Float64Array'`. */
  readonly name: string;
  /** The size of an element in bytes. */
  readonly BYTES_PER_ELEMENT: number;
}

/** Stands for any typed array, so that the code which moves elements needs no type parameter. */
export type ElementArray = Float64Array;

/** How a value is checked, and how it is stored in a record. For 64-bit integers, each `number` here is a bigint. */
export interface ElementFormat {
  readonly name: string;
  /** The bytes that a value takes in a record, which are a multiple of 4. */
  readonly width: number;
  /** The limits of an integer, which for a float are infinite. */
  readonly least: number;
  readonly most: number;
  /** Refuses a value that an integer array would wrap or truncate. Floats round, as they must. */
  readonly check: (value: number) => void;
  readonly load: (view: DataView, at: number) => number;
  readonly store: (view: DataView, at: number, value: number) => void;
}

type Accessors = Pick<ElementFormat, 'width' | 'load' | 'store'>;

const accessors = <T>(
  width: number,
  load: (view: DataView, at: number) => T,
  store: (view: DataView, at: number, value: T) => void,
): Accessors => ({ width, load, store }) as unknown as Accessors;

const I32 = accessors(
  4,
  (view, at) => view.getInt32(at, true),
  (view, at, value) => view.setInt32(at, value, true),
);
const F32 = accessors(
  4,
  (view, at) => view.getFloat32(at, true),
  (view, at, value) => view.setFloat32(at, value, true),
);
const F64 = accessors(
  8,
  (view, at) => view.getFloat64(at, true),
  (view, at, value) => view.setFloat64(at, value, true),
);
/** The types that are missing here take a whole word, as an i32 or an f32. */
const ACCESSORS: Record<string, Accessors | undefined> = {
  Uint32Array: { ...I32, load: (view, at) => view.getUint32(at, true) },
  Float32Array: F32,
  Float64Array: F64,
  BigInt64Array: accessors(
    8,
    (view, at) => view.getBigInt64(at, true),
    (view, at, value) => view.setBigInt64(at, value, true),
  ),
  BigUint64Array: accessors(
    8,
    (view, at) => view.getBigUint64(at, true),
    (view, at, value) => view.setBigUint64(at, value, true),
  ),
};
const I128 = accessors(
  16,
  (view, at) => (view.getBigInt64(at + 8, true) << 64n) + view.getBigUint64(at, true),
  (view, at, value) => {
    // No sum with an amount beyond ±2^126 fits an element, so clamping the amount changes no outcome.
    const amount = value > 2n ** 126n ? 2n ** 126n : value < -(2n ** 126n) ? -(2n ** 126n) : value;
    view.setBigUint64(at, amount, true);
    view.setBigInt64(at + 8, amount >> 64n, true);
  },
);

export function elementFormatOf(Type: ArrayType<TypedArray>): ElementFormat {
  const sample = new Type(1);
  const [name, kind, bits] = [
    sample[Symbol.toStringTag],
    typeof sample[0],
    BigInt(8 * Type.BYTES_PER_ELEMENT),
  ];
  const isFloat = name.startsWith('Float');
  const limits = name.includes('Uint')
    ? [0n, 2n ** bits - 1n]
    : [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n];
  const [least, most] = isFloat
    ? [-Infinity, Infinity]
    : (limits.map((limit) => (kind === 'bigint' ? limit : Number(limit))) as number[]);
  const check = (value: number): void => {
    if (typeof value !== kind)
      throw new TypeError(`${String(value)} does not fit ${withArticle(name)}, which takes a ${kind}`);
    if (!isFloat && !(value >= least && value <= most && (kind === 'bigint' || Number.isInteger(value))))
      throw new RangeError(`${value} does not fit ${withArticle(name)}`);
  };
  return {
    name,
    least,
    most,
    check,
    ...(ACCESSORS[name] ?? (isFloat ? F32 : I32)),
  };
}

/**
 * The format of an amount that is added to an element. An amount need not fit an element: it may be negative, or have
 * more digits.
 */
export function amountFormatOf({ name, least, most }: ElementFormat): ElementFormat {
  const check = (amount: number): void => {
    if (typeof amount !== typeof least)
      throw new TypeError(
        `${String(amount)} cannot be added to ${withArticle(name)}, which takes a ${typeof least}`,
      );
  };
  return { name: 'amount', least, most, check, ...(typeof least === 'bigint' ? I128 : F64) };
}

export function codecOf({ name, width, check, load, store }: ElementFormat): Codec<number> {
  return {
    name,
    write(writer, value) {
      check(value);
      const at = writer.claim(width);
      store(writer.view, at, value);
    },
    read: (reader) => load(reader.view, reader.take(width)),
  };
}

export function checkTypedArray(Type: ArrayType<TypedArray>, array: TypedArray): ElementArray {
  if (ArrayBuffer.isView(array) && array[Symbol.toStringTag] === Type.name) return array as ElementArray;
  throw new TypeError(`Expected ${withArticle(Type.name)}, but got ${Object.prototype.toString.call(array)}`);
}

/** Adds each amount to the element at its index, and throws at the first sum that does not fit. */
export function addAll(target: ElementArray, amounts: ElementArray, { most, check }: ElementFormat): void {
  for (let i = 0; i < target.length; i++) {
    if (most !== Infinity) check(target[i] + amounts[i]);
    target[i] += amounts[i];
  }
}
