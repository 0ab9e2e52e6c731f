import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'Tripuzzle',
  statistics: {
    boards: 'boards expanded',
  },
  terms: {
    board: (counts) => counts.boards,
  },
  categories: { moves: ['board'] },
});
