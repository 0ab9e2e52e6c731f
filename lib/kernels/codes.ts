// What the kernels call the types of numbers, and the operations on them.
import type { ScalarType } from '../codecs/codec.js';
import { F32, F64, I8, I16, I32, I64, MAX, MIN, OR, SUM, U8, U16, U32, U64 } from './layout.js';

/** @internal */
export const KERNEL_TYPES: Record<ScalarType, number> = {
  ...{ u8: U8, i8: I8, u16: U16, i16: I16, u32: U32, i32: I32 },
  ...{ u64: U64, i64: I64, f32: F32, f64: F64, bool: U8 },
};

export const KERNEL_OPERATIONS = { sum: SUM, min: MIN, max: MAX, or: OR };
