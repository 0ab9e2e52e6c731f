// What all readers share: every chunk of whole records gets to exactly one rank.
import { DistributedObject, type Rank } from '../../lib/index.js';
import { costs, noCounts } from '../costs.js';
import { pathOf, type Paths } from '../paths.js';
import { Dealer } from './dealer.js';
import type { Chunk, Format } from './formats.js';
import { PlainFile } from './plain-file.js';
import { makePlan, type Stretch } from './plan.js';
import { ReadProgress } from './progress.js';
import { ownShare } from './shares.js';

/** It may give how many lines or rows it has made values of. */
export type Consumer<Head> = (chunk: Chunk<Head>) => Promise<number | void>;

async function readStretch<Head>(
  format: Format<Head>,
  stretch: Stretch<Head>,
  consume: Consumer<Head>,
): Promise<void> {
  const { path, head, start, end } = stretch;
  const file = new PlainFile(stretch);
  try {
    for (const [bytes, offset] of file.chunks(format, head, start, end))
      await consume({ bytes, head, path, run: start, line: () => file.lineAt(offset) });
  } finally {
    file.close();
  }
}

async function read<Head>(
  rank: Rank,
  what: string,
  paths: Paths,
  format: Format<Head>,
  consume: Consumer<Head>,
): Promise<void> {
  const list = (Array.isArray(paths) ? paths : [paths]).map(pathOf);
  const object = new DistributedObject(rank, what);
  const counts = noCounts();
  object.account(costs, () => counts);
  let dealer: Dealer<Head> | undefined;
  let progress: ReadProgress | undefined;
  const counting = async (chunk: Chunk<Head>): Promise<void> => {
    progress?.add(chunk.bytes.length);
    counts.bytesRead += chunk.bytes.length;
    if (format.isParsed) counts.bytesParsed += chunk.bytes.length;
    counts.linesRead += (await consume(chunk)) || 0;
  };
  const end = async (): Promise<void> => {
    progress?.end();
    if (dealer) await dealer.leave();
    object.dispose();
  };
  try {
    const { files, streams } = await makePlan(object, list, format);
    if (streams.length > 0) dealer = new Dealer(object, format, streams);
    const share = await ownShare(object, format, files);
    progress = new ReadProgress(
      rank,
      dealer ? undefined : share.reduce((bytes, { start, end }) => bytes + end - start, 0),
    );
    for (const stretch of share) await readStretch(format, stretch, counting);
    await dealer?.deal(counting);
  } catch (error) {
    void end();
    throw error;
  }
  await end();
}

/**
 * Collective. Resolves when this rank has consumed its share.
 * @param finish Is called when no more will be consumed, even after an error.
 */
export function readShare<Head>(
  rank: Rank,
  what: string,
  paths: Paths,
  each: unknown,
  format: Format<Head>,
  consume: Consumer<Head>,
  finish?: () => void,
): Promise<void> {
  if (typeof rank?.mustAwait !== 'function' || typeof each !== 'function')
    throw new TypeError(`${what} takes the rank, a path or a list of them, and a function`);
  return rank.mustAwait(`${what}()`, read(rank, what, paths, format, consume).finally(finish));
}
