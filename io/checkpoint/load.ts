import { type Checkpointable, type CheckpointPart, DistributedObject, type Rank } from '../../lib/index.js';
import { withArticle } from '../../lib/internal.js';
import { failTogether } from '../fail-together.js';
import { TextFile } from '../text/text-file.js';
import { blocksIn } from './data-file.js';
import { checkFolder, folderOf, warnOfLostManifest } from './folder.js';
import { FolderLock } from './lock.js';
import { type Manifest, readManifest } from './manifest.js';
import { partsOf, signatureOf } from './parts.js';
import { decodeState } from './state.js';

const OUTCOME = 'the checkpoint was not loaded';

function checkStructures(folder: string, { structures }: Manifest, parts: Map<string, CheckpointPart>): void {
  const refuse = (cause: string): never =>
    new TextFile(folder).fail(undefined, `the checkpoint is of another program: ${cause}`);
  for (const { name, kind } of structures) {
    const wanted = parts.get(name)?.kind;
    if (wanted === undefined) refuse(`it has ${name}, ${withArticle(kind)}, which this one does not load`);
    else if (wanted !== kind)
      refuse(`its ${name} is ${withArticle(kind)}, and this one's is ${withArticle(wanted)}`);
  }
  for (const name of parts.keys())
    if (!structures.some((saved) => saved.name === name)) refuse(`it has no ${name}`);
}

/** Each rank takes the blocks that start in an equal share of all the files' bytes, however many ranks wrote them. */
function* shareOf(
  { id, size: ranks }: Rank,
  folder: string,
  { data, files }: Manifest,
): ReturnType<typeof blocksIn> {
  const all = files.reduce((a, b) => a + b, 0);
  let [start, end] = [id, id + 1].map((share) => Math.floor((all * share) / ranks));
  for (const [rank, size] of files.entries()) {
    if (start < size && end > 0)
      yield* blocksIn(folder, data, rank, { size, start, end: Math.min(end, size) });
    start -= size;
    end -= size;
  }
}

async function findManifest(rank: Rank, folder: string): Promise<Manifest | undefined> {
  checkFolder(folder);
  const lock = FolderLock.of(rank, folder);
  await lock.forLoading();
  const manifest = readManifest(folder);
  if (manifest === undefined) warnOfLostManifest(folder);
  lock.seenData.add(manifest?.data);
  return manifest;
}

async function load(rank: Rank, folder: string, parts: Map<string, CheckpointPart>): Promise<unknown> {
  const object = new DistributedObject(rank, signatureOf('loadCheckpoint', parts));
  try {
    const onRankZero = <T>(action: () => Promise<T>): Promise<T | undefined> =>
      failTogether(object, OUTCOME, () => (rank.id === 0 ? action() : undefined));
    const manifest = await object.broadcast<Manifest | undefined>(
      await onRankZero(() => findManifest(rank, folder)),
    );
    if (manifest === undefined) return undefined;
    // Every block is read and checked once before any structure changes.
    const { state, loaders } = await failTogether(object, OUTCOME, async () => {
      checkStructures(folder, manifest, parts);
      const taken = manifest.structures.map(({ name }) => (parts.get(name) as CheckpointPart).beginLoad());
      await rank.forEach(shareOf(rank, folder, manifest), () => {});
      return { state: decodeState(manifest.state), loaders: taken };
    }).catch(async (error: unknown) => {
      // The data may have gone because another run has begun to save here, which is then the cause to give.
      await onRankZero(() => FolderLock.of(rank, folder).forLoading());
      throw error;
    });
    await rank.forEach(shareOf(rank, folder, manifest), ({ structure, bytes }) => loaders[structure](bytes));
    await rank.sync();
    for (const { name } of manifest.structures) {
      const cause = await parts.get(name)?.finishLoad?.();
      if (cause !== undefined)
        new TextFile(folder).fail(undefined, `${JSON.stringify(name)} cannot be loaded: ${cause}`);
    }
    return state;
  } finally {
    object.dispose();
  }
}

/**
 * Collective. Fills the structures, which must be empty, from the folder's checkpoint, which any number of ranks may have saved. It
 * resolves to the saved state on all ranks, or to `undefined` if there is no checkpoint. If the checkpoint is damaged or has other
 * structures, the call rejects on all ranks, with nothing loaded. Nothing checks that the state is a `State`.
 * @uniform
 * @rejects together
 */
export function loadCheckpoint<State = unknown>(
  rank: Rank,
  folder: string | URL,
  structures: Record<string, Checkpointable>,
): Promise<State | undefined> {
  const parts = partsOf('loadCheckpoint', rank, structures);
  return rank.mustAwait(
    'loadCheckpoint()',
    load(rank, folderOf(folder), parts) as Promise<State | undefined>,
  );
}
