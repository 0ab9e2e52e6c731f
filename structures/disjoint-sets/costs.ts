import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'DisjointSets',
  statistics: {
    unions: 'unions made',
    links: 'links handled by the owners of their elements',
  },
  terms: {
    union: (counts) => counts.unions,
    link: (counts) => counts.links,
  },
  categories: { union: ['union', 'link'] },
});
