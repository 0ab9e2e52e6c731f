import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'Multimap',
  statistics: {
    adds: 'values that have come to their owners',
    bytes: 'bytes of those, with their keys',
  },
  terms: {
    add: (counts) => counts.adds,
    byte: (counts) => counts.bytes,
  },
  categories: { add: ['add', 'byte'] },
});
