import { withArticle } from '../errors/article.js';
import { canonical, type Codec, described, misfit } from './codec.js';
import { u32 } from './scalars.js';

interface TypedArrayType<A> {
  new (length: number): A;
  new (memory: ArrayBuffer): A;
  readonly name: string;
  readonly BYTES_PER_ELEMENT: number;
}

type TypedArray = ArrayBufferView & { readonly length: number; readonly [Symbol.toStringTag]: string };

/** From this many bytes on, clearing an array that is about to be filled costs more than asking for one that is not cleared. */
const LEAST_UNCLEARED = 8192;

function typedArray<A extends TypedArray>(Type: TypedArrayType<A>, name: string): Codec<A> {
  const wanted = withArticle(Type.name);
  const encoding: Codec<A> = {
    name,
    write(writer, array) {
      // Not `instanceof`, which fails for an array from another realm, as under some test runners.
      if (!ArrayBuffer.isView(array) || array[Symbol.toStringTag] !== Type.name) {
        misfit(array, name, wanted);
      }
      u32.write(writer, array.length);
      writer.appendArray(array);
    },
    read(reader) {
      const length = u32.read(reader);
      const bytes = length * Type.BYTES_PER_ELEMENT;
      const array =
        bytes < LEAST_UNCLEARED ? new Type(length) : new Type(Buffer.allocUnsafeSlow(bytes).buffer);
      reader.readInto(array);
      return array;
    },
  };
  return described(encoding, { kind: 'typedArray', type: Type.name });
}

/** A `Uint8Array` or a `Buffer`. It arrives as a `Uint8Array`. */
export const bytes: Codec<Uint8Array> = canonical(typedArray<Uint8Array>(Uint8Array, 'bytes'));
/** An `Int8Array`. */
export const i8Array: Codec<Int8Array> = canonical(typedArray<Int8Array>(Int8Array, 'i8Array'));
/** A `Uint16Array`. */
export const u16Array: Codec<Uint16Array> = canonical(typedArray<Uint16Array>(Uint16Array, 'u16Array'));
/** An `Int16Array`. */
export const i16Array: Codec<Int16Array> = canonical(typedArray<Int16Array>(Int16Array, 'i16Array'));
/** A `Uint32Array`. */
export const u32Array: Codec<Uint32Array> = canonical(typedArray<Uint32Array>(Uint32Array, 'u32Array'));
/** An `Int32Array`. */
export const i32Array: Codec<Int32Array> = canonical(typedArray<Int32Array>(Int32Array, 'i32Array'));
/** A `BigUint64Array`. */
export const u64Array: Codec<BigUint64Array> = canonical(
  typedArray<BigUint64Array>(BigUint64Array, 'u64Array'),
);
/** A `BigInt64Array`. */
export const i64Array: Codec<BigInt64Array> = canonical(typedArray<BigInt64Array>(BigInt64Array, 'i64Array'));
/** A `Float32Array`. */
export const f32Array: Codec<Float32Array> = typedArray<Float32Array>(Float32Array, 'f32Array');
/** A `Float64Array`. */
export const f64Array: Codec<Float64Array> = typedArray<Float64Array>(Float64Array, 'f64Array');
