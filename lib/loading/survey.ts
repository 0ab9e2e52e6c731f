// Follows a program's imports, to learn whether its TypeScript can be translated before it runs.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { dependency } from '../installation/package-file.js';
import type { Fingerprint } from './fingerprint.js';
import { COMPUTED, formatOf, INDIRECT, isInstalled, isPlain, obstacleIn, packageOf } from './obstacles.js';
import { likeNode, Resolver } from './resolver.js';
import { compiling, isTypeScript, loaderOf, settingsOf, tsconfigOf } from './tsconfig.js';

/** One of the files of a program that are translated. */
export interface SourceModule {
  readonly file: string;
  readonly text: string;
  readonly format: 'esm' | 'cjs';
  /** The file to which each import leads. Node's own modules are left out. */
  readonly imports: Map<string, string>;
  /** The file to which each `import()` leads, since a package may have another file for that than for `require`. */
  readonly lateImports: Map<string, string>;
}

/** The library loads nothing of a program's, and so need not be followed. */
const LIBRARY = /^multipol(\/|$)/;

/**
 * Gives the files to translate, the first of which is `entry`, and why loader hooks are needed instead, if they are.
 * It throws if the program has a fault.
 * @param forBranches There are no hooks to fall back on, and the program's own ES modules in JavaScript are translated too.
 */
export async function survey(
  entry: string,
  forBranches?: { conditions: string[] },
): Promise<{ modules: SourceModule[]; obstacle: string | undefined; fingerprint: Fingerprint }> {
  const fingerprint: Fingerprint = { texts: {}, stamps: {} };
  const esbuild = dependency<typeof Esbuild>('esbuild');
  const [tsconfig, conditions] = [tsconfigOf(entry), forBranches?.conditions ?? []];
  const settings = settingsOf(tsconfig);
  const resolver = new Resolver(fingerprint.stamps, tsconfig, conditions);
  const library = new Map<string, string>();
  const contents = new Map<string, string>();
  // Node resolves the imports of an installed package's JavaScript by itself.
  const isOurs = (file: string): boolean =>
    isTypeScript(file) || !isInstalled(file) || packageOf(file) === packageOf(entry);
  const setup = (build: Esbuild.PluginBuild): void => {
    build.onResolve({ filter: /^/ }, async ({ path: specifier, importer, kind }) => {
      const isLibrary = LIBRARY.test(specifier);
      if (kind === 'entry-point' || !(isLibrary || isOurs(importer))) return undefined;
      const path = await resolver.find(specifier, importer, kind);
      if (path === undefined) return undefined;
      if (!isLibrary || isTypeScript(path)) return { path };
      library.set(`${importer}\0${specifier}`, path);
      return { external: true };
    });
    build.onLoad({ filter: /\.[cm]?[jt]sx?$/ }, async ({ path }) => {
      resolver.noteManifests(path);
      resolver.exists(path);
      const text = readFileSync(path, 'utf8');
      contents.set(path, text);
      if (!isTypeScript(path)) return { contents: text, loader: 'default' };
      // The settings decide which imports are left, and the kind of module which of a package's files each gets.
      const options = {
        ...compiling(settings(path)),
        sourcefile: path,
        loader: loaderOf(path),
        format: formatOf(path),
      };
      return { contents: (await esbuild.transform(text, options)).code, loader: 'jsx' };
    });
  };
  const { metafile, warnings } = await esbuild.build({
    ...likeNode(conditions),
    entryPoints: [entry],
    absWorkingDir: process.cwd(),
    metafile: true,
    loader: { '.node': 'empty' },
    logOverride: Object.fromEntries(COMPUTED.map((id) => [id, 'warning'])),
    plugins: [{ name: 'survey', setup }],
  });

  const inputs = new Map(Object.entries(metafile.inputs).map(([name, input]) => [resolve(name), input]));
  const isTranslated = (file: string): boolean =>
    isTypeScript(file) ||
    (forBranches !== undefined &&
      packageOf(file) === packageOf(entry) &&
      (file === entry || (/\.m?jsx?$/.test(file) && inputs.get(file)?.format === 'esm')));
  const format = !isTypeScript(entry) && inputs.get(entry)?.format === 'esm' ? 'esm' : formatOf(entry);
  const computing = warnings
    .filter(({ id }) => COMPUTED.includes(id))
    .map(({ location }) => resolve(location?.file ?? ''));
  const modules: SourceModule[] = [];
  let obstacle: string | undefined;
  /** Whether something was seen that a translation might get wrong, and that hooks are sure to get right. */
  let isDoubtful =
    resolver.isDoubtful || computing.length > 0 || [...contents.values()].some((text) => INDIRECT.test(text));
  for (const [file, input] of inputs) {
    isDoubtful ||= input.imports.some(({ path }) => path.includes('*'));
    if (!isTranslated(file)) {
      if (!isPlain(file, input, isTranslated))
        obstacle ??= `${file} or one of its imports needs loader hooks`;
      continue;
    }
    const text = (fingerprint.texts[file] = contents.get(file) ?? readFileSync(file, 'utf8'));
    const [imports, lateImports] = [new Map<string, string>(), new Map<string, string>()];
    for (const { path, original = path, external, kind } of input.imports) {
      const target = external ? library.get(`${file}\0${path}`) : resolve(path);
      if (target === undefined) continue;
      if (kind === 'dynamic-import') lateImports.set(original, target);
      if (kind !== 'dynamic-import' || !imports.has(original)) imports.set(original, target);
      // A translation may be pruned from the cache before a late import of it.
      isDoubtful ||= kind === 'dynamic-import' && isTypeScript(target);
      isDoubtful ||= format === 'esm' && target.endsWith('.json');
    }
    const isOtherKind = isTypeScript(file) && formatOf(file) !== format;
    const reason = isOtherKind
      ? 'is another kind of module than the program'
      : obstacleIn(text, format, input, computing.includes(file));
    obstacle ??= reason && `${file} ${reason}`;
    modules[file === entry ? 'unshift' : 'push']({ file, text, format, imports, lateImports });
  }
  if (isDoubtful && forBranches === undefined) obstacle ??= 'it may load more than can be seen';
  return { modules, obstacle, fingerprint };
}
