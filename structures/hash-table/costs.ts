import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'HashTable',
  statistics: {
    inserts: 'inserts applied',
    duplicates: 'those that met an entry with the same key',
    deletes: 'deletes applied',
    lookups: 'keys looked up',
    visits: 'entries given to handlers, procedures and updateLocal',
    unpacked: 'inserts and visits whose key, value or argument varies in width',
    unpackedBytes: 'bytes of those',
    announced: 'new keys given to onNew',
    misses: 'cache misses, estimated from the size of the table at each access',
    slotBytes: 'bytes of slots that growing has filled',
  },
  terms: {
    insert: (counts) => counts.inserts + counts.visits,
    unpacked: (counts) => counts.unpacked,
    unpackedByte: (counts) => counts.unpackedBytes,
    announcement: (counts) => counts.announced,
    lookup: (counts) => counts.lookups + counts.deletes,
    miss: (counts) => counts.misses,
    slotByte: (counts) => counts.slotBytes,
    // What a rank sends is about what it is sent, and is not counted, to spare the sender.
    send: (counts) => counts.inserts + counts.visits,
    packing: (counts) => counts.unpacked,
    packedByte: (counts) => counts.unpackedBytes,
    addition: (counts) => counts.inserts - counts.duplicates,
  },
  categories: {
    send: ['send', 'packing', 'packedByte'],
    insert: ['insert', 'unpacked', 'unpackedByte', 'addition', 'announcement'],
    lookup: ['lookup'],
    memory: ['miss', 'slotByte'],
  },
});
