import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'EventGraph',
  statistics: {
    sent: 'events sent',
    unpacked: 'those that vary in width',
    bytes: 'bytes in all events',
    eventMessages: 'messages that carried them',
    creditMessages: 'messages that told of room',
    waits: 'waits to send',
  },
  terms: {
    event: (counts) => counts.sent - counts.unpacked,
    unpacked: (counts) => counts.unpacked,
    unpackedByte: (counts) => (counts.unpacked > 0 ? counts.bytes : 0),
    message: (counts) => (counts.unpacked > 0 ? 0 : counts.eventMessages),
    unpackedMessage: (counts) => (counts.unpacked > 0 ? counts.eventMessages : 0),
  },
  categories: { enqueue: ['event', 'unpacked', 'unpackedByte'], transfer: ['message', 'unpackedMessage'] },
});
