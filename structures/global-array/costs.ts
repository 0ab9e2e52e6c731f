import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'GlobalArray',
  statistics: {
    accesses: 'operations on one element',
    indexed: 'elements gathered or scattered',
    rangeBytes: 'bytes of ranges read or written',
  },
  terms: {
    access: (counts) => counts.accesses,
    indexed: (counts) => counts.indexed,
    byte: (counts) => counts.rangeBytes,
  },
  categories: { element: ['access'], gather: ['indexed'], range: ['byte'] },
});
