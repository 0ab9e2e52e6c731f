import { lstatSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

/**
 * Removes the files that are ours from a folder that we have made, and then the folder if it is empty. It never follows a link, and
 * leaves whatever someone else has put there.
 */
export function removeOwn(folder: string, isOurs: (name: string) => boolean): void {
  if (!lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return;
  const entries = readdirSync(folder, { withFileTypes: true });
  const ours = entries.filter((entry) => entry.isFile() && isOurs(entry.name));
  for (const { name } of ours) rmSync(join(folder, name), { force: true });
  if (ours.length === entries.length) rmdirSync(folder);
}
