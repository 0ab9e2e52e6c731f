import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'EM3D',
  statistics: {
    edges: 'edges read in a step',
    steps: 'time steps',
  },
  terms: {
    edge: (counts) => counts.edges * counts.steps,
  },
  categories: { update: ['edge'] },
});
