export { any } from './any.js';
export { array, optional } from './containers.js';
export { bool, f64, i32, none, u32, u64 } from './scalars.js';
export { string } from './string.js';
export { struct } from './struct.js';
export * from './typed-arrays.js';
