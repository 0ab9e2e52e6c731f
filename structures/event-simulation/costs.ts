import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'EventSimulation',
  statistics: {
    events: 'events handled',
    windows: 'windows',
    bytesSent: 'bytes of events sent to other ranks',
  },
  terms: {
    event: (counts) => counts.events,
    window: (counts) => counts.windows,
  },
  categories: { events: ['event', 'window'] },
});
