// What all readers share: every chunk of whole records gets to exactly one rank.
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { codec, DistributedObject, type Rank } from '../lib/index.js';
import { costs, noCounts } from './costs.js';
import type { Format } from './formats.js';
import { PlainFile } from './plain-file.js';
import { makePlan, ownShare, type Plan, type Stretch } from './plan.js';
import { ReadProgress } from './progress.js';
import { type Dealt, nameOf, streamChunks } from './stream.js';

/** A file or several. `'-'` is stdin. */
export type Paths = string | URL | readonly (string | URL)[];

/** Whole records of one file. */
export interface Chunk<Head> {
  readonly bytes: Buffer;
  readonly head: Head;
  readonly path: string;
  /** The number of its first line, which may take long to find. */
  readonly line: () => number;
}

/** It may give how many lines it has made. */
type Consumer<Head> = (chunk: Chunk<Head>) => Promise<number | void>;

export function pathOf(path: string | URL): string {
  if (path instanceof URL) return fileURLToPath(path);
  if (typeof path !== 'string' || path === '')
    throw new TypeError(`Expected the path of a file, not ${inspect(path)}`);
  return path;
}

async function readStretch<Head>(
  format: Format<Head>,
  { path, size, head, start, end }: Stretch<Head>,
  consume: Consumer<Head>,
): Promise<void> {
  const file = new PlainFile(path, size);
  try {
    for (const [bytes, offset] of file.chunks(format, head, start, end))
      await consume({ bytes, head, path, line: () => file.lineAt(offset) });
  } finally {
    file.close();
  }
}

/** Ranks ask a stream's reader for one chunk after another, so a slow rank gets fewer, and none piles up. */
function dealerOf<Head>(
  object: DistributedObject,
  format: Format<Head>,
  streams: Plan<Head>['streams'],
): (consume: Consumer<Head>) => Promise<void> {
  const open = new Map<number, AsyncGenerator<Dealt<Head>, void>>();
  const dealt = codec.struct({ bytes: codec.bytes, line: codec.f64, head: codec.cloned<Head>() });
  const next = object.procedure(
    codec.u32,
    codec.optional(dealt),
    (index) => {
      const chunks = open.get(index) ?? streamChunks(streams[index].path, format);
      open.set(index, chunks);
      return chunks.next().then(({ value }) => value ?? undefined);
    },
    { category: 'read' },
  );

  return async (consume) => {
    const isOwn = (index: number): number => Number(streams[index].reader === object.rank.id);
    for (const index of [...streams.keys()].sort((a, b) => isOwn(b) - isOwn(a))) {
      const { path, reader } = streams[index];
      // The next one travels while this one is worked on.
      for (let coming = next.call(reader, index), chunk; (chunk = await coming);) {
        const { bytes, head, line } = chunk;
        coming = next.call(reader, index);
        coming.catch(() => {});
        await consume({ bytes: Buffer.from(bytes.buffer), head, path: nameOf(path), line: () => line });
      }
    }
    // Others may still ask this rank.
    await object.barrier();
  };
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
  const { files, streams } = await makePlan(object, list, format);
  const deal = streams.length > 0 ? dealerOf(object, format, streams) : undefined;
  const share = await ownShare(object, format, files);
  const progress = new ReadProgress(
    rank,
    deal ? undefined : share.reduce((bytes, { start, end }) => bytes + end - start, 0),
  );
  const counts = noCounts();
  object.account(costs, () => counts);
  const counting: Consumer<Head> = async (chunk) => {
    progress.add(chunk.bytes.length);
    counts.bytesRead += chunk.bytes.length;
    if (format.isParsed) counts.bytesParsed += chunk.bytes.length;
    counts.linesRead += (await consume(chunk)) || 0;
  };
  try {
    for (const stretch of share) await readStretch(format, stretch, counting);
    await deal?.(counting);
  } finally {
    progress.end();
  }
  object.dispose();
}

/** Collective. Resolves when this rank has consumed its share. */
export function readShare<Head>(
  rank: Rank,
  what: string,
  paths: Paths,
  each: unknown,
  format: Format<Head>,
  consume: Consumer<Head>,
): Promise<void> {
  if (typeof rank?.mustAwait !== 'function' || typeof each !== 'function')
    throw new TypeError(`${what} takes the rank, a path or a list of them, and a function`);
  return rank.mustAwait(`${what}()`, read(rank, what, paths, format, consume));
}
