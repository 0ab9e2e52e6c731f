import type { Codec } from '../../../lib/index.js';
import { descriptionOf, type ScalarType } from '../../../lib/internal.js';

/** The typed arrays whose elements have the very bytes of a codec, in whole words. Every element then fits. */
const ARRAYS: Partial<Record<ScalarType, string>> = {
  u32: 'Uint32Array',
  i32: 'Int32Array',
  u64: 'BigUint64Array',
  i64: 'BigInt64Array',
  f32: 'Float32Array',
  f64: 'Float64Array',
};

export function arrayTypeOf<T>(codec: Codec<T>): string | undefined {
  const description = descriptionOf(codec);
  return description?.kind === 'scalar' ? ARRAYS[description.type] : undefined;
}

export const isOfType = (array: unknown, type: string | undefined): array is Int32Array =>
  type !== undefined && ArrayBuffer.isView(array) && (array as Int32Array)[Symbol.toStringTag] === type;
