// The one file that says which checkpoint a folder has. docs/checkpoints.md describes the format.
import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { syncAfterRename, syncFolder } from '../../lib/files/syncing.js';
import { TextFile } from '../text/text-file.js';

const FORMAT = 'multipol checkpoint';
const VERSION = 1;
export const MANIFEST = 'multipol-checkpoint.json';
export const DATA_FOLDER = /^multipol-checkpoint-[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

export interface Manifest {
  /** The folder, beside the manifest, that has a file for each rank. */
  readonly data: string;
  readonly structures: { readonly name: string; readonly kind: string }[];
  /** The size of each rank's file. */
  readonly files: number[];
  /** The user's state, serialised by V8, in base 64. */
  readonly state: string;
}

export const newDataFolder = (): string => `multipol-checkpoint-${crypto.randomUUID()}`;

const checksumOf = ({ data, structures, files, state }: Manifest): number =>
  crc32(JSON.stringify([data, structures, files, state]));

/** Reads and checks a folder's manifest. Gives `undefined` if the folder has none, or does not exist. */
export function readManifest(folder: string): Manifest | undefined {
  const file: TextFile = new TextFile(join(folder, MANIFEST));
  // Only a missing file means that there is no checkpoint. A folder that cannot be searched may have one, so that is an error.
  if (file.attempt(() => statSync(file.path, { throwIfNoEntry: false })) === undefined) return undefined;
  const text = file.attempt(() => readFileSync(file.path, 'utf8'));
  let stored: (Manifest & { format?: unknown; version?: unknown; checksum?: unknown }) | null;
  try {
    stored = JSON.parse(text) as typeof stored;
  } catch {
    file.fail(undefined, 'this is not a checkpoint, or it is damaged: it is not valid JSON');
  }
  if (stored?.format !== FORMAT) file.fail(undefined, 'this is not a checkpoint of multipol');
  if (stored.version !== VERSION)
    file.fail(
      undefined,
      `the checkpoint has format version ${JSON.stringify(stored.version)}, and this multipol reads version ${VERSION}`,
    );
  if (stored.checksum !== checksumOf(stored) || !DATA_FOLDER.test(stored.data))
    file.fail(undefined, 'the checkpoint is damaged: its checksum is wrong');
  return stored;
}

/** Writes the manifest into the data folder, from where `commit` moves it. */
export function draftManifest(folder: string, manifest: Manifest): void {
  const text = JSON.stringify(
    { format: FORMAT, version: VERSION, ...manifest, checksum: checksumOf(manifest) },
    null,
    2,
  );
  writeFileSync(join(folder, manifest.data, MANIFEST), `${text}\n`, { flush: true });
  syncFolder(join(folder, manifest.data));
  syncFolder(folder);
}

/** Replaces the last checkpoint with the new one, in one rename. Gives whether the change is sure to outlast a power cut. */
export function commit(folder: string, data: string): boolean {
  renameSync(join(folder, data, MANIFEST), join(folder, MANIFEST));
  return syncAfterRename(folder, `the checkpoint in ${folder}`);
}
