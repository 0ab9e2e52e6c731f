// What all readers share: every chunk of whole records gets to exactly one rank.
import { DistributedObject, type Rank } from '../../lib/index.js';
import { costs, noCounts } from '../costs.js';
import { pathOf, type Paths } from '../paths.js';
import { type FileRange, findInputs } from './inputs.js';
import { PlainFile } from './plain-file.js';
import { ReadProgress } from './progress.js';
import type { RecordChunk, RecordFormat } from './record-format.js';
import { ownShare } from './shares.js';
import { StreamDistributor } from './stream-distributor.js';

/** Takes a chunk. It may resolve to the number of lines or rows that it has made, for the cost model. */
export type ChunkConsumer<Head> = (chunk: RecordChunk<Head>) => Promise<number | void>;

/** The readers that make nothing for each record. */
const BULK_READERS = ['readChunks', 'readColumns', 'readGraph'];

async function readRange<Head>(
  format: RecordFormat<Head>,
  range: FileRange<Head>,
  consume: ChunkConsumer<Head>,
): Promise<void> {
  const { path, head, start, end } = range;
  const file = new PlainFile(range);
  try {
    for (const [bytes, offset] of file.chunks(format, head, start, end))
      await consume({ bytes, head, path, order: start, line: () => file.lineAt(offset) });
  } finally {
    file.close();
  }
}

async function read<Head>(
  rank: Rank,
  what: string,
  paths: Paths,
  format: RecordFormat<Head>,
  consume: ChunkConsumer<Head>,
): Promise<void> {
  const list = (Array.isArray(paths) ? paths : [paths]).map(pathOf);
  const object = new DistributedObject(rank, what);
  const counts = noCounts();
  object.account(costs, () => counts);
  let distributor: StreamDistributor<Head> | undefined;
  let progress: ReadProgress | undefined;
  const counting = async (chunk: RecordChunk<Head>): Promise<void> => {
    progress?.add(chunk.bytes.length);
    counts.bytesRead += chunk.bytes.length;
    if (format.isParsed) counts.bytesParsed += chunk.bytes.length;
    if (BULK_READERS.includes(what)) counts.bytesInBulk += chunk.bytes.length;
    counts.linesRead += (await consume(chunk)) || 0;
  };
  const end = async (): Promise<void> => {
    progress?.end();
    if (distributor) await distributor.leave();
    object.dispose();
  };
  try {
    const { files, streams } = await findInputs(object, list, format);
    if (streams.length > 0) distributor = new StreamDistributor(object, format, streams);
    const share = await ownShare(object, format, files);
    progress = new ReadProgress(
      rank,
      distributor ? undefined : share.reduce((bytes, { start, end }) => bytes + end - start, 0),
    );
    for (const range of share) await readRange(format, range, counting);
    await distributor?.consumeAll(counting);
  } catch (error) {
    void end();
    throw error;
  }
  await end();
}

/**
 * Collective. Passes this rank's share of the files to `consume`, and resolves when all of that is consumed.
 * @param each The user's function, which is only checked here.
 * @param finish Is called when no more will be consumed, even after an error.
 */
export function readShare<Head>(
  rank: Rank,
  what: string,
  paths: Paths,
  each: unknown,
  format: RecordFormat<Head>,
  consume: ChunkConsumer<Head>,
  finish?: () => void,
): Promise<void> {
  if (typeof rank?.mustAwait !== 'function' || typeof each !== 'function')
    throw new TypeError(`${what} takes the rank, a path or a list of them, and a function`);
  return rank.mustAwait(`${what}()`, read(rank, what, paths, format, consume).finally(finish));
}
