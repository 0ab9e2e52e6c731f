// Removing old translations. The cache's folder may be one that the user keeps other things in, so a name alone proves nothing.
import { lstatSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../errors/attempt.js';
import { removeOwn } from '../files/removal.js';

/** An entry has this as its `format`, and so has the list in a folder of translations. */
export const FORMAT = 'multipol translation';
/** The list of a folder's files, which is written before them. */
export const LIST = 'multipol-files.json';

const NAME = /^multipol-[\da-f]{1,8}(\.json|-[\dA-Za-z]{6})$/;

function recordIn(path: string): { files?: string[] } | undefined {
  const read = (): unknown => lstatSync(path).isFile() && JSON.parse(readFileSync(path, 'utf8'));
  const record = attempt(read) as { format?: unknown; files?: string[] } | undefined;
  return record?.format === FORMAT ? record : undefined;
}

/** Removes what has not been written for so many milliseconds. What cannot be removed stays. */
export function prune(folder: string, age: number): void {
  for (const name of readdirSync(folder).filter((one) => NAME.test(one))) {
    const path = join(folder, name);
    attempt(() => {
      if (Date.now() - lstatSync(path).mtimeMs <= age) return;
      if (recordIn(path) !== undefined) return rmSync(path);
      const files = recordIn(join(path, LIST))?.files;
      if (files !== undefined) removeOwn(path, (file) => file === LIST || files.includes(file));
    });
  }
}
