export * from './lib/index.js';
export * from './structures/index.js';
