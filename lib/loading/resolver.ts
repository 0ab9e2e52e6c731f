// Where an import leads under tsx's hooks. Every file that is looked for joins the fingerprint, so that is complete by construction.
import { readFileSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, extname, isAbsolute, join, resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { attempt } from '../errors/attempt.js';
import { destination } from '../files/paths.js';
import { dependency } from '../installation/package-file.js';
import { type Fingerprint, stampOf } from './fingerprint.js';
import { isInstalled, manifestsAbove } from './obstacles.js';
import { aliasesOf, foldersAbove, isTypeScript } from './tsconfig.js';

/** The endings that the hooks try in place of a name's own, in their order, before the name itself. */
const REPLACEMENTS: Partial<Record<string, string[]>> = {
  '.js': ['.ts', '.tsx', '.js', '.jsx'],
  '.jsx': ['.tsx', '.ts', '.jsx', '.js'],
  '.cjs': ['.cts'],
  '.mjs': ['.mts'],
};
/** The endings that the hooks add to any other name. */
const ADDITIONS = ['.ts', '.tsx', '.jsx', '.js', '.json'];
const ENDINGS = ['', ...ADDITIONS, '.mts', '.cts', '.mjs', '.cjs', '.node'];

const RELATIVE = /^\.\.?(\/|$)/;
/** A URL, or a name that means one thing as a URL and another as a path. */
const UNUSUAL = /^(file|data|https?):|.[?#%\\]/;

function candidatesFor(path: string): string[] {
  const ending = extname(path);
  if (isTypeScript(path) || ending === '.json' || ending === '.node') return [path];
  const replaced = REPLACEMENTS[ending]?.map((other) => path.slice(0, -ending.length) + other);
  return [...new Set([...(replaced ?? ADDITIONS.map((other) => path + other)), path])];
}

/** The options with which esbuild finds a package's file as Node does. */
export const likeNode = (conditions: string[]): Esbuild.BuildOptions => ({
  bundle: true,
  write: false,
  platform: 'node',
  format: 'esm',
  conditions: ['module-sync', 'node-addons', ...conditions],
  mainFields: ['main'],
  tsconfigRaw: '{}',
  logLevel: 'silent',
});

export class Resolver {
  /** Some import may lead elsewhere under the hooks, or by the time that it runs. */
  isDoubtful = false;
  private readonly aliases: (specifier: string) => string[];

  constructor(
    private readonly stamps: Fingerprint['stamps'],
    tsconfig: string | undefined,
    private readonly conditions: string[],
  ) {
    this.aliases = aliasesOf(tsconfig);
  }

  /** Adds a path to the fingerprint, and gives whether anything is there. */
  readonly exists = (path: string): boolean => (this.stamps[path] ??= stampOf(path)) !== '';

  /** Adds the manifests that decide what kind of module a file is. */
  noteManifests(file: string): void {
    manifestsAbove(file).some(this.exists);
  }

  /** Gives the real path of a file, or `undefined` for one of Node's own modules and for what cannot be found. */
  async find(specifier: string, importer: string, kind: Esbuild.ImportKind): Promise<string | undefined> {
    if (specifier.startsWith('node:')) return undefined;
    const prefersTypeScript = isTypeScript(importer);
    let found: string | undefined;
    if (UNUSUAL.test(specifier)) found = undefined;
    else if (RELATIVE.test(specifier) || isAbsolute(specifier))
      found = this.atPath(resolve(dirname(importer), specifier), specifier, prefersTypeScript);
    else {
      for (const path of isInstalled(importer) ? [] : this.aliases(specifier))
        found ??= this.atPath(path, specifier, prefersTypeScript);
      // Node knows no aliases, and loads JavaScript by itself.
      this.isDoubtful ||= found !== undefined && !prefersTypeScript;
      if (found === undefined && isBuiltin(specifier)) return undefined;
      found ??= await this.inPackage(specifier, importer, kind);
    }
    this.isDoubtful ||= found === undefined && prefersTypeScript;
    return found && destination(found);
  }

  private isFile(path: string): boolean {
    return this.exists(path) && (attempt(() => statSync(path).isFile()) ?? false);
  }

  private atPath(path: string, specifier: string, prefersTypeScript: boolean): string | undefined {
    const isFolder = /(^|\/)\.{0,2}$/.test(specifier);
    const files = isFolder ? [] : candidatesFor(path).filter((one) => this.isFile(one));
    if (files.length > 0) {
      // The order depends on `allowJs` for an importer in JavaScript, and is another among installed packages.
      this.isDoubtful ||= files.length > 1 && (!prefersTypeScript || isInstalled(path));
      return prefersTypeScript ? files[0] : (files.findLast((file) => !isTypeScript(file)) ?? files[0]);
    }
    // In a folder, `import` and `require` have different orders.
    const indexes = ADDITIONS.map((ending) => join(path, `index${ending}`)).filter((one) => this.isFile(one));
    const hasManifest = this.exists(join(path, 'package.json'));
    this.isDoubtful ||= indexes.length > 1 || hasManifest;
    return hasManifest ? undefined : indexes[0];
  }

  private async inPackage(
    specifier: string,
    importer: string,
    kind: Esbuild.ImportKind,
  ): Promise<string | undefined> {
    const [name] = /^(@[^/]+\/)?[^/]*/.exec(specifier) as string[];
    for (const folder of foldersAbove(importer).map((above) => join(above, 'node_modules'))) {
      if (!this.exists(folder)) continue;
      this.filesForStem(join(folder, specifier));
      const [hasManifest] = [name, specifier].map((path) => this.noteMain(join(folder, path)));
      if (this.exists(join(folder, name)) && hasManifest) break;
    }
    const found = await this.askEsbuild(specifier, dirname(importer), kind);
    if (found === undefined) return undefined;
    const candidates = this.filesForStem(found.slice(0, found.length - extname(found).length));
    this.noteManifests(found);
    this.isDoubtful ||=
      candidates.some(isTypeScript) &&
      candidates.length > 1 &&
      (isTypeScript(found) || !isInstalled(destination(found)));
    return this.exists(found) ? found : undefined;
  }

  /** Gives whether a folder has a manifest. The file that it names may be missing now, and win once it has been built. */
  private noteMain(folder: string): boolean {
    const manifest = join(folder, 'package.json');
    if (!this.exists(manifest)) return false;
    const { main } = attempt(() => JSON.parse(readFileSync(manifest, 'utf8')) as { main?: unknown }) ?? {};
    if (typeof main === 'string') this.filesForStem(resolve(folder, main).replace(/\.[cm]?js$/, ''));
    return true;
  }

  /** The files that a name with no ending could stand for. */
  private filesForStem(stem: string): string[] {
    const stems = [stem, basename(stem) === 'index' ? dirname(stem) : join(stem, 'index')];
    return stems.flatMap((one) => ENDINGS.map((ending) => one + ending)).filter((one) => this.isFile(one));
  }

  /** Resolves a package's file. The path keeps its symbolic links, so that its stamp changes with any of them. */
  private async askEsbuild(
    specifier: string,
    resolveDir: string,
    kind: Esbuild.ImportKind,
  ): Promise<string | undefined> {
    let found: Esbuild.ResolveResult | undefined;
    const setup = (build: Esbuild.PluginBuild): void =>
      build.onStart(async () => void (found = await build.resolve(specifier, { resolveDir, kind })));
    await dependency<typeof Esbuild>('esbuild').build({
      ...likeNode(this.conditions),
      stdin: { contents: '' },
      preserveSymlinks: true,
      plugins: [{ name: 'resolve', setup }],
    });
    return found?.namespace === 'file' ? found.path : undefined;
  }
}
