// What keeps a program from being translated before it runs. README.md has the list.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import type * as Esbuild from 'esbuild';
import { foldersAbove } from './tsconfig.js';

type Input = Esbuild.Metafile['inputs'][string];

/** What esbuild calls an import whose target is known only at run time. */
export const COMPUTED = ['unsupported-dynamic-import', 'unsupported-require-call', 'indirect-require'];
/** Other ways to reach a module at run time, or to ask where one is. */
export const INDIRECT =
  /\b(createRequire|require\.resolve|import\.meta\.resolve|module\.(require|filename|paths?))\b/;

export const isInstalled = (file: string): boolean => file.includes(`${sep}node_modules${sep}`);

/** The folder of the installed package that has a file. */
export const packageOf = (file: string): string | undefined =>
  /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];

export const manifestsAbove = (file: string): string[] =>
  foldersAbove(file).map((folder) => join(folder, 'package.json'));

export function formatOf(file: string): 'esm' | 'cjs' {
  if (/\.[cm][jt]s$/.test(file)) return /\.m.s$/.test(file) ? 'esm' : 'cjs';
  const manifest = manifestsAbove(file).find((path) => existsSync(path));
  const { type } = JSON.parse(manifest ? readFileSync(manifest, 'utf8') : '{}') as { type?: string };
  return type === 'module' ? 'esm' : 'cjs';
}

/** Whether Node alone can load a JavaScript file, and what it imports. */
export function isPlain(
  file: string,
  { format, imports }: Input,
  isTranslated: (file: string) => boolean,
): boolean {
  const isModule = format === 'esm';
  if (!/\.([cm]?js|json|node)$/.test(file)) return false;
  if (isModule && file.endsWith('js') && formatOf(file) === 'cjs') return false;
  return imports.every(({ path, original = '', external, kind }) => {
    if (external) return true;
    if (isTranslated(resolve(path))) return false;
    if (kind === 'require-call') return true;
    if (path.endsWith('.json')) return false;
    // An ES module must spell out a file's name, unless a package's `exports` do.
    if (original.startsWith('.')) return resolve(dirname(file), original) === resolve(path);
    return isInstalled(resolve(path)) && !isShortened(original, resolve(path));
  });
}

function isShortened(specifier: string, target: string): boolean {
  if (/^(#|(@[^/]+\/)?[^/]+$)/.test(specifier) || target.endsWith(join(specifier))) return false;
  return !readFileSync(join(packageOf(target) as string, 'package.json'), 'utf8').includes('"exports"');
}

/**
 * Why a translation of a file would not find its imports where the file does.
 * @param isComputed The file imports a name that is known only at run time.
 */
export function obstacleIn(
  text: string,
  format: 'esm' | 'cjs',
  { imports }: Input,
  isComputed: boolean,
): string | undefined {
  if (isComputed || imports.some(({ path }) => path.includes('*'))) return 'imports a name that it computes';
  // A `require` that is made from `import.meta.url` starts from the source.
  const [indirect] =
    (format === 'esm' ? /\bimport\.meta\.resolve\b/ : /\b(require\.resolve|module\.require)\b/).exec(text) ??
    [];
  if (indirect !== undefined) return `uses ${indirect}`;
  if (
    format === 'esm' &&
    imports.some(({ path, with: attributes }) => path.endsWith('.json') && !attributes?.type)
  )
    return "imports JSON and does not say with { type: 'json' }";
  return undefined;
}
