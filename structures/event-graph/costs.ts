import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'EventGraph',
  statistics: {
    sent: 'events sent',
    eventMessages: 'messages that carried them',
    creditMessages: 'messages that told of room',
    waits: 'waits to send',
  },
  terms: {
    event: (counts) => counts.sent,
    message: (counts) => counts.eventMessages + counts.creditMessages,
  },
  categories: { enqueue: ['event'], transfer: ['message'] },
});
