import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'Graphs',
  statistics: {
    edges: 'edges kept',
    searched: 'edges that an algorithm with one pass looks at',
    relaxed: 'edges that an algorithm with combining messages looks at',
  },
  terms: {
    load: (counts) => counts.edges,
    search: (counts) => counts.searched,
    relax: (counts) => counts.relaxed,
  },
  categories: { load: ['load'], traverse: ['search', 'relax'] },
});
