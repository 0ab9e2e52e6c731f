import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'CSWEC',
  statistics: {
    transistors: 'transistors set up',
    evaluations: 'transistors and branches evaluated',
  },
  terms: {
    transistor: (counts) => counts.transistors,
    evaluation: (counts) => counts.evaluations,
  },
  categories: { setup: ['transistor'], integrate: ['evaluation'] },
});
