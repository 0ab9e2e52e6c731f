export type { GlobalPointer } from './global-array.js';
