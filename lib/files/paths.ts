// Paths as the system reads them. Node's `join`, `resolve` and `realpathSync` take `link/..` for the folder that holds the link, while the
// system goes to the parent of the link's target.
import { readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, sep } from 'node:path';
import { attempt } from '../errors/attempt.js';

// The commands' writers may import only this folder of the library.
export { attempt };

/** As many symbolic links as Linux follows. */
const MAX_LINKS = 40;

/** Joins a name to a folder, and drops no `..`. */
export const inFolder = (folder: string, name: string): string =>
  isAbsolute(name) ? name : folder + (folder.endsWith(sep) ? '' : sep) + name;

/** Where a file is, or will be once it is made, past any symbolic links. What comes after a folder that is missing stays as it is. */
export function destination(path: string, links = 0): string {
  const found = attempt(() => realpathSync.native(path));
  if (found !== undefined || dirname(path) === path) return found ?? path;
  const folder = destination(dirname(path), links);
  const target = links < MAX_LINKS ? attempt(() => readlinkSync(path)) : undefined;
  return target === undefined
    ? inFolder(folder, basename(path)) + (path.endsWith(sep) ? sep : '')
    : destination(inFolder(folder, target), links + 1);
}

/** A path to the same place that Node's functions cannot misread. It is the path itself, unless that has a `..`. */
export function joinable(path: string): string {
  const [, upwards, rest] = /^((?:.*[\\/])?\.\.)(?:[\\/]+|$)(.*)$/s.exec(path) ?? [];
  const mayMislead = upwards !== undefined && /[^.\\/]/.test(upwards);
  return mayMislead ? inFolder(destination(upwards), rest) : path;
}
