import { inspect } from 'node:util';
import type { Rank } from '../../lib/index.js';
import { checkItems, writeShare } from './write-share.js';

/**
 * Collective. Writes all ranks' lines to one file, rank 0's first. A string gets a line end. Bytes are whole lines, as `readChunks` gives
 * them, and get one only if they lack it. The file appears whole or not at all: if any rank fails, all reject and an earlier file stays as
 * it was. `'-'` is stdout, and a name that ends in `.gz` is compressed.
 * @rejects together
 */
export function writeLines(
  rank: Rank,
  path: string | URL,
  lines: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>,
): Promise<void> {
  return writeShare(rank, 'writeLines', path, async (encoder) => {
    checkItems('writeLines', 'lines', lines);
    await rank.forEach(lines, (line) => {
      if (typeof line === 'string') encoder.addLine(line);
      else if (line instanceof Uint8Array) encoder.addBytes(line);
      else throw new TypeError(`A line must be a string or a Uint8Array, not ${inspect(line, { depth: 0 })}`);
    });
  });
}
