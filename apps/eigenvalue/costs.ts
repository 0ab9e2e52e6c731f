import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'Eigenvalue',
  statistics: {
    rows: 'rows of the matrix passed over, each for all lanes',
  },
  terms: {
    row: (counts) => counts.rows,
  },
  categories: { sturm: ['row'] },
});
