import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'Pipe',
  statistics: {
    items: 'items passed on',
    work: 'steps of arithmetic for each',
  },
  terms: {
    item: (counts) => counts.items,
    step: (counts) => counts.items * counts.work,
  },
  categories: { compute: ['item', 'step'] },
});
