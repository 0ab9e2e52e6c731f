import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type * as Tsconfig from 'get-tsconfig';
import { destination } from '../files/paths.js';
import { dependency } from '../installation/package-file.js';

export const isTypeScript = (pathOrUrl: string): boolean => /\.[cm]?tsx?$/.test(pathOrUrl);

/** The folders that hold a file, from the nearest on. */
export function foldersAbove(file: string): string[] {
  const folders: string[] = [];
  for (let folder = file; folder !== (folder = dirname(folder));) folders.push(folder);
  return folders;
}

/** The tsconfig.json nearest to a file, as an editor finds it, unless tsx's variable names another. Without one, tsx takes the working folder's. */
export function tsconfigOf(file: string): string | undefined {
  const chosen = process.env.TSX_TSCONFIG_PATH;
  if (chosen) return resolve(chosen);
  return [destination(file), resolve('tsconfig.json')]
    .flatMap(foldersAbove)
    .map((folder) => join(folder, 'tsconfig.json'))
    .find((path) => existsSync(path));
}

const reader = (): typeof Tsconfig => dependency('get-tsconfig');

/** Text that changes whenever a setting does, also one that is inherited. */
export function describeTsconfig(path: string | undefined): string {
  if (path === undefined) return '';
  const text = readFileSync(path, 'utf8');
  return path + (text.includes('"extends"') ? JSON.stringify(reader().parseTsconfig(path)) : text);
}

/** Gives the settings for a file, which has none if the tsconfig does not include it. */
export function settingsOf(path: string | undefined): (file: string) => object {
  const match = path && reader().createFilesMatcher({ path, config: reader().parseTsconfig(path) });
  return (file) => (match ? match(file) : undefined) ?? {};
}

/** Gives the paths that `paths` and `baseUrl` make of a name, in their order. */
export function aliasesOf(path: string | undefined): (specifier: string) => string[] {
  const match = path && reader().createPathsMatcher({ path, config: reader().parseTsconfig(path) });
  return match || (() => []);
}

export const loaderOf = (file: string): 'ts' | 'tsx' | 'js' | 'jsx' =>
  `${isTypeScript(file) ? 'ts' : 'js'}${file.endsWith('x') ? 'x' : ''}` as const;

/** The options with which esbuild compiles a file that has these settings. */
export const compiling = (tsconfigRaw: object) =>
  ({
    tsconfigRaw,
    treeShaking: false,
    platform: 'node',
    target: `node${process.versions.node}`,
    logLevel: 'silent',
  }) as const;
