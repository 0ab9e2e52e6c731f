// The table's kernels. ../table.d.ts says what each does.
export { hash } from './hash';
export { merge, replace } from './merge';
export { log } from './log';
export { blockEnd, gatherOthers, place, sieve } from './place';
export { route } from './route';
export { census, clear, rebuild } from './rebuild';
export { add, find, prefetch, prefetchRange, remove } from './search';
