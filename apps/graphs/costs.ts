import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'Graphs',
  statistics: {
    edges: 'edges kept',
    relaxed: 'edges of an algorithm that looks at all of them',
  },
  terms: {
    load: (counts) => counts.edges,
    relax: (counts) => counts.relaxed,
  },
  categories: { 'load and search': ['load'], traverse: ['relax'] },
});
