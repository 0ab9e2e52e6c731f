export { any, cloned } from './any.js';
export { array, nullable, optional } from './containers.js';
export { bool, f32, f64, i8, i16, i32, i64, none, u8, u16, u32, u64 } from './scalars.js';
export { string } from './string.js';
export { struct, tuple } from './struct.js';
export { union } from './union.js';
export * from './typed-arrays.js';
