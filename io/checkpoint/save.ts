import { mkdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { serialize } from 'node:v8';
import { type Checkpointable, type CheckpointPart, DistributedObject, type Rank } from '../../lib/index.js';
import { cannotWrite } from '../text/outputs.js';
import { pathOf } from '../reading.js';
import { together } from '../together.js';
import { DataWriter } from './data-file.js';
import { commit, draftManifest, newDataFolder, readManifest, syncFolder, tidy } from './manifest.js';
import { partsOf, signatureOf } from './parts.js';

const OUTCOME = 'no checkpoint was saved';

/** Collective. Runs `work` while the structures hold one consistent state. */
async function whileStill<T>(rank: Rank, parts: CheckpointPart[], work: () => Promise<T>): Promise<T> {
  const resumptions: (() => void)[] = [];
  for (const part of parts) if (part.pause !== undefined) resumptions.push(await part.pause());
  const snapshots = new Set(parts.flatMap(({ snapshot }) => snapshot ?? []));
  // One snapshot alone does not cover what its handlers send to another's objects. In a freeze of the caller's, that is up to the caller.
  if (![...snapshots].some(({ frozen }) => frozen)) await rank.sync();
  const isPaused = (snapshot: unknown): boolean =>
    parts.some((part) => part.snapshot === snapshot && part.pause !== undefined);
  const frozen = [...snapshots].filter((snapshot) => !snapshot.frozen && !isPaused(snapshot));
  await Promise.all(frozen.map((snapshot) => snapshot.freeze()));
  try {
    return await work();
  } finally {
    await Promise.all(frozen.map((snapshot) => snapshot.unfreeze()));
    for (const resume of resumptions) resume();
  }
}

/** Gives the file's size. */
async function writeOwn(rank: Rank, folder: string, data: string, parts: CheckpointPart[]): Promise<number> {
  const file = new DataWriter(folder, data, rank.id);
  try {
    for (const [index, part] of parts.entries())
      await rank.forEach(part.save(), (block) => file.add(index, block));
    file.sync();
    return file.size;
  } finally {
    file.close();
  }
}

async function save(
  rank: Rank,
  folder: string,
  parts: Map<string, CheckpointPart>,
  state: unknown,
): Promise<void> {
  const object = new DistributedObject(rank, signatureOf('saveCheckpoint', parts));
  const step = <T>(action: () => T | Promise<T>): Promise<T> =>
    together(object, OUTCOME, async () => {
      try {
        return await action();
      } catch (error) {
        throw error instanceof Error && 'syscall' in error ? cannotWrite(folder, error as Error) : error;
      }
    });
  const onFirst = <T>(action: () => T): Promise<T | undefined> =>
    step(() => (rank.id === 0 ? action() : undefined));
  try {
    const begun = await onFirst(() => {
      const bytes = serialize(state);
      if (mkdirSync(folder, { recursive: true }) !== undefined) syncFolder(dirname(resolve(folder)));
      // What cannot be read may be someone else's, and is not replaced.
      readManifest(folder);
      tidy(folder);
      const data = newDataFolder();
      mkdirSync(join(folder, data));
      return { data, state: bytes.toString('base64') };
    });
    const data = await object.broadcast(begun?.data);
    try {
      const size = await whileStill(rank, [...parts.values()], () =>
        step(() => writeOwn(rank, folder, data, [...parts.values()])),
      );
      const files = await object.allGather(size);
      const structures = [...parts].map(([name, { kind }]) => ({ name, kind }));
      await onFirst(() => {
        draftManifest(folder, { data, structures, files, state: begun?.state ?? '' });
        commit(folder, data);
      });
    } finally {
      await onFirst(() => tidy(folder));
    }
  } finally {
    object.dispose();
  }
}

/**
 * Collective. Saves the structures as they are once all earlier messages have been handled, with rank 0's `state`, which may be anything
 * that `structuredClone` takes. The folder's last checkpoint stays until this one is complete. If it fails, it rejects on all ranks.
 */
export function saveCheckpoint(
  rank: Rank,
  folder: string | URL,
  structures: Record<string, Checkpointable>,
  state: unknown = null,
): Promise<void> {
  const parts = partsOf('saveCheckpoint', rank, structures);
  return rank.mustAwait('saveCheckpoint()', save(rank, pathOf(folder), parts, state));
}
