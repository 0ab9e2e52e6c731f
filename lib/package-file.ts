import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The path of a file of this package. A copy of the library inside a user's bundle looks for the installed one. */
export function packageFile(path: string): string {
  // In a CommonJS bundle `import.meta` is empty.
  const here =
    (import.meta.url as string | undefined) === undefined ? __filename : fileURLToPath(import.meta.url);
  const isInPlace = /[\\/]package-file\.js$/.test(here) && existsSync(join(here, '../../..', path));
  if (isInPlace) return join(here, '../../..', path);
  try {
    return join(dirname(createRequire(here).resolve('multipol/package.json')), path);
  } catch (cause) {
    throw new Error(
      `multipol must stay installed beside the bundle ${here}, since ranks start from its files`,
      { cause },
    );
  }
}
