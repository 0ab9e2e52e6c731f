// Where a writer puts its bytes. A file appears whole or not at all.
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, destination } from '../../lib/files/paths.js';
import { syncAfterRename } from '../../lib/files/syncing.js';
import { checkOutputs, streamOf } from './outputs.js';

export interface OutputFile {
  write(bytes: Uint8Array): void;
  commit(): void;
  /** Gives up the output after an error. A file that was to be replaced stays as it was. */
  abandon(): void;
}

/** Gives a file the owner, the group and the permissions of another, as far as this user may. */
function inherit(fd: number, { uid, gid, mode }: Stats): void {
  const gives = (owner: number): boolean => attempt(() => (fchownSync(fd, owner, gid), true)) ?? false;
  if (gives(uid)) return fchmodSync(fd, mode & 0o7777);
  // Another group must not get more than it had as one of the others.
  fchmodSync(fd, mode & (gives(-1) ? 0o777 : 0o707 | ((mode & 0o7) << 3)));
}

/** A new file beside the old one, which takes its place in one step. */
function replacing(path: string, old: Stats | undefined): OutputFile {
  const draft = join(dirname(path), `.multipol-${crypto.randomUUID()}`);
  let fd: number | undefined = openSync(draft, 'wx', old && 0o600);
  const close = (): void => {
    const open = fd;
    fd = undefined;
    if (open !== undefined) closeSync(open);
  };
  return {
    write: (bytes) => writeFileSync(fd as number, bytes),
    commit() {
      if (old !== undefined) inherit(fd as number, old);
      fsyncSync(fd as number);
      close();
      renameSync(draft, path);
      syncAfterRename(dirname(path), path);
    },
    abandon() {
      // Errors are ignored here, since the one that caused the abandonment says more.
      attempt(close);
      attempt(() => rmSync(draft));
    },
  };
}

/** @param flags With 'a' the bytes are added to the file as they come. */
export function openOutputFile(path: string, flags: 'w' | 'a' = 'w'): OutputFile {
  checkOutputs({ reads: [], writes: [path] });
  // To open a redirected stream again would truncate its file, and write over what the stream itself writes.
  const stream = streamOf(path);
  if (stream !== undefined)
    return { write: (bytes) => void process[stream].write(bytes), commit() {}, abandon() {} };
  const found = statSync(path, { throwIfNoEntry: false });
  if (flags === 'w' && (found === undefined || found.isFile())) return replacing(destination(path), found);
  // A pipe or a device cannot be replaced, and has nothing to lose.
  const fd = openSync(path, flags);
  return {
    write: (bytes) => writeFileSync(fd, bytes),
    commit: () => closeSync(fd),
    abandon: () => closeSync(fd),
  };
}
