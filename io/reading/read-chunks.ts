import type { Rank } from '../../lib/index.js';
import type { Paths } from '../paths.js';
import { Diagnostics } from './diagnostics.js';
import { fastqFaults } from './fastq.js';
import { checkedOptions, type ReadOptions, type RecordRule } from './options.js';
import { readShare } from './read-share.js';
import { formatOf, lineCounter, textBetween } from './record-format.js';

/** Options of `readChunks`. */
export interface ChunkOptions extends ReadOptions {
  /** What a record is. The default is `'lines'`. A function says whether a record starts with a line, which it gets without its ending. */
  records?: 'lines' | 'fasta' | 'fastq' | RecordRule;
}

/**
 * Collective. Like `readLines`, for about 64 KiB of whole records at a time, as the bytes of the file with its line endings. gzip, UTF-16
 * and a given `encoding` have been converted. `each` may keep or change them.
 * @rejects alone
 */
export function readChunks(
  rank: Rank,
  paths: Paths,
  each: (bytes: Uint8Array) => unknown,
  options: ChunkOptions = {},
): Promise<void> {
  const { records = 'lines', encoding, onBadRecord } = checkedOptions('readChunks', options, ['records']);
  const diagnostics = new Diagnostics(onBadRecord);
  return readShare(rank, 'readChunks', paths, each, { ...formatOf(records), encoding }, async (chunk) => {
    const { bytes } = chunk;
    const indexAt = lineCounter(bytes);
    const good: Buffer[] = [];
    let done = 0;
    for (const { start, at, end, cause } of records === 'fastq' ? fastqFaults(bytes) : []) {
      await diagnostics.reportBadRecord(
        chunk,
        indexAt(onBadRecord ? start : at),
        textBetween(bytes, start, end),
        cause,
      );
      good.push(bytes.subarray(done, start));
      done = end;
    }
    const own = Buffer.concat([...good, bytes.subarray(done)]);
    if (own.length > 0) await each(own);
    await rank.drain();
  });
}
