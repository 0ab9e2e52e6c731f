export { simulate, type SimulateOptions } from './simulate.js';
export type { NetworkModel } from './timing.js';
