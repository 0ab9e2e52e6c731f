// The sort's kernels. ../sort.d.ts says what each does.
export { classify, decode, encode, scatter } from './numbers';
export { beginRadix, stepRadix } from './radix';
