import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Checkpointable, type CheckpointPart, DistributedObject, type Rank } from '../../lib/index.js';
import { failTogether } from '../fail-together.js';
import { cannotWrite } from '../text/outputs.js';
import { DataWriter } from './data-file.js';
import { folderOf, makeFolder, removeOldData } from './folder.js';
import { FolderLock } from './lock.js';
import { commit, draftManifest, newDataFolder, readManifest } from './manifest.js';
import { partsOf, signatureOf } from './parts.js';
import { encodeState } from './state.js';

const OUTCOME = 'no checkpoint was saved';

/** Collective. Runs `work` while the structures hold one consistent state. */
async function whileQuiescent<T>(rank: Rank, parts: CheckpointPart[], work: () => Promise<T>): Promise<T> {
  const resumptions: (() => void)[] = [];
  for (const part of parts) if (part.pause !== undefined) resumptions.push(await part.pause());
  // All ranks sync first, since freezing a snapshot does not wait for what its handlers send to the objects of another.
  await rank.runtime.held.excusingFrozen(() => rank.sync());
  const snapshots = new Set(parts.flatMap(({ snapshot }) => snapshot ?? []));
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

/** Writes this rank's data file, and gives its size. */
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

/** Locks the folder, makes a data folder in it, and gives the name of that. */
async function begin(rank: Rank, folder: string): Promise<string> {
  makeFolder(folder);
  // An unreadable manifest throws here. It may be someone else's file, and must not be replaced.
  const last = readManifest(folder);
  await FolderLock.of(rank, folder).forSaving();
  // Data that has lost its manifest stays until there is a checkpoint again.
  if (last !== undefined) removeOldData(folder);
  const data = newDataFolder();
  mkdirSync(join(folder, data));
  return data;
}

async function save(
  rank: Rank,
  folder: string,
  parts: Map<string, CheckpointPart>,
  state: unknown,
): Promise<void> {
  const object = new DistributedObject(rank, signatureOf('saveCheckpoint', parts));
  const step = <T>(action: () => T | Promise<T>): Promise<T> =>
    failTogether(object, OUTCOME, async () => {
      try {
        return await action();
      } catch (error) {
        throw error instanceof Error && 'syscall' in error ? cannotWrite(folder, error as Error) : error;
      }
    });
  const onRankZero = <T>(action: () => Promise<T>): Promise<T | undefined> =>
    step(() => (rank.id === 0 ? action() : undefined));
  let uncommitted: string | undefined;
  try {
    const data = await object.broadcast((uncommitted = await onRankZero(() => begin(rank, folder))));
    let encoded = '';
    const size = await whileQuiescent(rank, [...parts.values()], () =>
      step(() => {
        if (rank.id === 0) encoded = encodeState(state);
        return writeOwn(rank, folder, data, [...parts.values()]);
      }),
    );
    const files = await object.allGather(size);
    const structures = [...parts].map(([name, { kind }]) => ({ name, kind }));
    await onRankZero(async () => {
      const lock = FolderLock.of(rank, folder);
      // A run on another machine may have taken this one for dead meanwhile.
      await lock.forSaving();
      draftManifest(folder, { data, structures, files, state: encoded });
      const willLast = commit(folder, data);
      uncommitted = undefined;
      lock.seenData.add(data);
      if (willLast) removeOldData(folder);
    });
  } finally {
    if (uncommitted !== undefined) removeOldData(folder, uncommitted);
    object.dispose();
  }
}

/**
 * Collective. Saves the structures and rank 0's `state` as they are once all earlier messages have been handled. The state may be anything
 * that `structuredClone` takes. The folder's last checkpoint stays until this one is complete. If it fails, it rejects on all ranks.
 * @rejects together
 */
export function saveCheckpoint(
  rank: Rank,
  folder: string | URL,
  structures: Record<string, Checkpointable>,
  state: unknown = null,
): Promise<void> {
  const parts = partsOf('saveCheckpoint', rank, structures);
  return rank.mustAwait('saveCheckpoint()', save(rank, folderOf(folder), parts, state));
}
