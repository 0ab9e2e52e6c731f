// The table's kernels. ../table.d.ts says what each does.
export { groupEntries, groupRecords } from './group';
export { hash } from './hash';
export { locate } from './locate';
export { log } from './log';
export { insert } from './place';
export { route } from './route';
export { census, clear, rebuild } from './rebuild';
export { add, find, prefetch, prefetchRange, remove } from './search';
// These are exported only so that they stay functions of their own, each with all the registers.
export { merge } from './merge';
export { place } from './place';
export { sieve } from './sieve';
