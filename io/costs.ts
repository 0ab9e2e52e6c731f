import { performanceInterface } from '../lib/index.js';

export const costs = performanceInterface({
  module: 'io',
  statistics: {
    bytesRead: 'bytes read',
    bytesParsed: 'those of JSON or CSV',
    bytesInBulk: 'those taken as chunks, columns or edges',
    linesRead: 'lines made into strings',
    linesWritten: 'lines written',
  },
  terms: {
    byte: (counts) => counts.bytesRead,
    parsed: (counts) => counts.bytesParsed,
    line: (counts) => counts.linesRead,
    written: (counts) => counts.linesWritten,
  },
  categories: { read: ['byte', 'parsed', 'line'], write: ['written'] },
});

export const noCounts = (): Record<keyof typeof costs.statistics, number> => ({
  bytesRead: 0,
  bytesParsed: 0,
  bytesInBulk: 0,
  linesRead: 0,
  linesWritten: 0,
});
