// The table's kernels. ../table.d.ts says what each does.
export { hash } from './hash';
export { merge, replace } from './merge';
export { log, partition } from './partition';
export { census, occupied, rebuild } from './rebuild';
export { add, find, place, prefetch, prefetchRange, remove } from './search';
