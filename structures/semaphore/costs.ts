import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'Semaphore',
  statistics: {
    posts: 'posts',
    waits: 'waits and tries',
  },
  terms: {
    operation: (counts) => counts.posts + counts.waits,
  },
  categories: { signal: ['operation'] },
});
