import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';

/** A file or several. `'-'` is stdin. */
export type Paths = string | URL | readonly (string | URL)[];

export function pathOf(path: string | URL): string {
  if (path instanceof URL) return fileURLToPath(path);
  if (typeof path !== 'string' || path === '')
    throw new TypeError(`Expected the path of a file, not ${inspect(path)}`);
  return path;
}
