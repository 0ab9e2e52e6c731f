import { mkdirSync, type Stats, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { inFolder, joinable } from '../files/paths.js';

/** Where things that take long to make are kept between runs. The folder may not exist yet. */
export function cacheFolder(): string {
  const { MULTIPOL_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(
    joinable(MULTIPOL_CACHE || inFolder(XDG_CACHE_HOME || join(homedir(), '.cache'), 'multipol')),
  );
}

/** Whether only this user can change a file or a folder. */
export const isPrivate = ({ uid, mode }: Stats): boolean =>
  process.getuid === undefined || (uid === process.getuid() && (mode & 0o022) === 0);

/** Gives a folder of the cache for code. It throws if that cannot be made, or if another user could put code in it. */
export function folderForCode(name: string): string {
  const folder = join(cacheFolder(), name);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!isPrivate(statSync(folder))) throw new Error(`${folder} is open to other users`);
  return folder;
}
