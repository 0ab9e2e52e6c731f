import { readFileSync, realpathSync, statSync } from 'node:fs';

/** The state of the files that a translation depends on. The translation is valid while they all match. */
export interface Fingerprint {
  /** The whole text of each translated file, since two edits can share a time and a size. */
  readonly texts: Record<string, string>;
  /** The stamps of other files, and of those that would have been found first if they had existed. */
  readonly stamps: Record<string, string>;
}

/**
 * Gives a text that changes when a file is made, written, replaced, moved or removed, or a link on the way to it is. A
 * folder's times tell of other files, so they are left out.
 */
export function stampOf(path: string): string {
  try {
    const found = statSync(path, { throwIfNoEntry: false });
    if (found === undefined) return '';
    const version = found.isDirectory() ? [] : [found.ino, found.size, found.mtimeMs, found.ctimeMs];
    return [realpathSync.native(path), ...version].join();
  } catch {
    return '';
  }
}

export const stillHolds = ({ texts, stamps }: Fingerprint): boolean =>
  Object.entries(stamps).every(([path, stamp]) => stampOf(path) === stamp) &&
  Object.entries(texts).every(([path, text]) => readFileSync(path, 'utf8') === text);
