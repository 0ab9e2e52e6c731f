import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'Graphs',
  statistics: {
    edges: 'edges kept',
    relaxed: 'edges that an algorithm with combining messages looks at',
  },
  terms: {
    load: (counts) => counts.edges,
    relax: (counts) => counts.relaxed,
  },
  categories: { 'load and search': ['load'], traverse: ['relax'] },
});
