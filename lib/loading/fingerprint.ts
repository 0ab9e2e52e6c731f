import { readFileSync, realpathSync, statSync } from 'node:fs';

/** What a translation rests on. It serves for as long as all of this is still so. */
export interface Fingerprint {
  /** The files that are translated, whole, since two edits can share a time and a size. */
  readonly texts: Record<string, string>;
  /** Other files, and those that would have been found first if they had existed. */
  readonly stamps: Record<string, string>;
}

/** Changes when a file is made, written, replaced, moved or removed, or a link on the way to it is. A folder's times tell of other files, so they are left out. */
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
