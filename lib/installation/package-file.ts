import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The file that this code is running from. A bundler may replace `import.meta.url` by where the source was when it was built. */
function runningFile(): string {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is put back where it was
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 10;
    Error.prepareStackTrace = (_, sites) => sites.map((site) => site.getFileName() ?? '');
    const names = new Error().stack as unknown as string[];
    const paths = names.map((name) => (name.startsWith('file:') ? fileURLToPath(name) : name));
    // Code that a development bundle evaluates has no file.
    return paths.find((path) => isAbsolute(path)) ?? process.argv[1];
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Looks as Node would. It does not ask `require`, since bundlers rewrite that. */
function findPackage(): string {
  const here = runningFile();
  const inPlace = /^(.*)[\\/]dist[\\/]lib[\\/]installation[\\/]package-file\.js$/.exec(here);
  if (inPlace) return inPlace[1];
  const isPackage = (folder: string): boolean =>
    existsSync(join(folder, 'dist/lib/installation/package-file.js'));
  for (let folder = here; folder !== (folder = dirname(folder));) {
    const found = [join(folder, 'node_modules/multipol'), folder].find(isPackage);
    if (found !== undefined) return found;
  }
  // Some package managers have no such folder.
  const required = process.getBuiltinModule('node:module').createRequire(here);
  try {
    return dirname(required.resolve('multipol/package.json'));
  } catch (cause) {
    throw new Error(
      `multipol must stay installed beside the bundle ${here}, since ranks start from its files`,
      { cause },
    );
  }
}

let root: string | undefined;

/** The path of a file of this package. A copy of the library inside a user's bundle looks for the installed one. */
export const packageFile = (path: string): string => join((root ??= findPackage()), path);
