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
  /** The size of each of those files. */
  readonly files: number[];
  /** Serialised by V8, in base 64. */
  readonly state: string;
}

export const newDataFolder = (): string => `multipol-checkpoint-${crypto.randomUUID()}`;

const checksumOf = ({ data, structures, files, state }: Manifest): number =>
  crc32(JSON.stringify([data, structures, files, state]));

/** Gives `undefined` if the folder has none, or does not exist. */
export function readManifest(folder: string): Manifest | undefined {
  const file: TextFile = new TextFile(join(folder, MANIFEST));
  // A folder that cannot be looked into may well have one.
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

/** Leaves the manifest among the data, ready for `commit`. */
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

/** The one step in which a checkpoint takes the place of the last. Gives whether that is sure to outlast a power cut. */
export function commit(folder: string, data: string): boolean {
  renameSync(join(folder, data, MANIFEST), join(folder, MANIFEST));
  return syncAfterRename(folder, `the checkpoint in ${folder}`);
}
