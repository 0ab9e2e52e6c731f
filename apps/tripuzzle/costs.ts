import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'Tripuzzle',
  statistics: {
    boards: 'boards expanded',
    jumps: 'jumps made from them',
  },
  terms: {
    jump: (counts) => counts.jumps,
  },
  categories: { moves: ['jump'] },
});
