// Making a new name last through a power cut.
import { closeSync, fsyncSync, openSync } from 'node:fs';

/** What the system says where folders cannot be synced, as on CIFS and some FUSE mounts, or where one can be written and not read. */
const UNSUPPORTED = ['EINVAL', 'ENOTSUP', 'ENOSYS', 'EBADF', 'EISDIR', 'EPERM', 'EACCES'];

/** Writes a file's bytes, or a folder's list of files, to the disk. */
export function syncPath(path: string): void {
  const fd = openSync(path, 'r');
  try {
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
}

/** Writes a folder's list of files to the disk, where the system supports that. */
export function syncFolder(path: string): void {
  try {
    syncPath(path);
  } catch (error) {
    if (!UNSUPPORTED.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

/** Call after a rename, which cannot be taken back: a failure is only a warning. Gives whether the new name will last. */
export function syncAfterRename(folder: string, renamed: string): boolean {
  try {
    syncFolder(folder);
    return true;
  } catch (error) {
    console.warn(
      `warning: ${renamed} is written, but may not survive a power cut: ${(error as Error).message}`,
    );
    return false;
  }
}
