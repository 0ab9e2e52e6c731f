import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'RemoteQueue',
  statistics: {
    enqueued: 'items taken in',
    delayed: 'those that waited for room',
    refused: 'items refused',
  },
  terms: {
    offer: (counts) => counts.enqueued + counts.delayed + counts.refused,
  },
  categories: { enqueue: ['offer'] },
});
