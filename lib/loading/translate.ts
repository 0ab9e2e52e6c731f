import { basename, dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Lexer from 'es-module-lexer';
import type * as Esbuild from 'esbuild';
import { dependency } from '../installation/package-file.js';
import { narrowImport } from './narrow-imports.js';
import type { SourceModule } from './survey.js';
import { compiling, loaderOf, settingsOf, tsconfigOf } from './tsconfig.js';

/** A JavaScript file. The translations of one program go in one folder, which may be anywhere. */
export interface Translation {
  readonly name: string;
  readonly code: string;
}

const nameOf = ({ file, format }: SourceModule, index: number): string =>
  `${index}-${basename(file).replace(/[^\w.-]/g, '_')}.${format === 'esm' ? 'mjs' : 'cjs'}`;

/** The statements that make a translation believe that it is where its source is. */
function locationPrologue({ file, format }: SourceModule): string {
  const [url, filename, folder] = [pathToFileURL(file).href, file, dirname(file)].map((text) =>
    JSON.stringify(text),
  );
  const meta = `{ url: ${url}, filename: ${filename}, dirname: ${folder} }`;
  return format === 'esm'
    ? `Object.assign(import.meta, ${meta});`
    : `const __importMeta = ${meta}; __filename = ${filename}; __dirname = ${folder};`;
}

/** An ES module in JavaScript needs no compiling. Whoever instruments it makes the changes of `relocationOf` instead. */
const isFinal = ({ file, format }: SourceModule): boolean => format === 'esm' && /\.m?js$/.test(file);

const namesOf = (modules: SourceModule[]): Map<string, string> =>
  new Map(modules.map((module, index) => [module.file, nameOf(module, index)]));

const urlOf = (target: string, names: Map<string, string>): string =>
  names.has(target) ? `./${names.get(target)}` : pathToFileURL(target).href;

/**
 * What an ES module in JavaScript needs in order to run among the translations: a first statement, and other names for
 * its imports.
 */
export function relocationOf(
  module: SourceModule,
  modules: SourceModule[],
): { prologue: string; specifiers: Map<string, string> } | undefined {
  if (!isFinal(module)) return undefined;
  const names = namesOf(modules);
  const specifiers = new Map([...module.imports].map(([name, target]) => [name, urlOf(target, names)]));
  return { prologue: locationPrologue(module), specifiers };
}

/** Line numbers start again after so many, so that the padding of a large program stays small. */
const DISTINCT_LINES = 4000;

/**
 * Adds the source map, and moves the code down by some lines. V8's profiler tells inlined code by its line alone, so the files of a program
 * should have none in common.
 */
function finish({ code, map }: Compiled, file: string, lines: number): string {
  const parsed = JSON.parse(map) as { mappings: string };
  // Node reads a source's name as a URL.
  const located = {
    ...parsed,
    mappings: ';'.repeat(lines) + parsed.mappings,
    sources: [pathToFileURL(file).href],
  };
  const comment = `//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(located)).toString('base64')}\n`;
  return '\n'.repeat(lines) + code.replace(/^#!/, '//') + comment;
}

/** In esbuild's output: the name of a function or a class, or of a variable that gives one its name. */
const NAMING =
  /(?:\bfunction\*? |\bclass )([\w$]+)|([\w$]+) = (?=async |function\b|class\b|\(.*(?:\) =>|[{[]$))/gm;

/**
 * esbuild renames what shadows another name. It can keep every `name` right, but only by setting that of each closure as it is
 * made, which can double the time of a hot loop. So it is asked to only if it has renamed a function or a class.
 */
async function keepingNames<Output extends { code: string }>(
  source: string,
  compile: (keepNames: boolean) => Promise<Output>,
): Promise<Output> {
  const plain = await compile(false);
  const words = new Set(source.match(/[\w$]+/g));
  const names = [...plain.code.matchAll(NAMING)].map(([, declared, assigned]) => declared ?? assigned);
  // A new name is an old one with a number after it, or for a class with an underscore before.
  const isRenamed = (name: string): boolean => !words.has(name) && words.has(name.replace(/^_|\d+$/, ''));
  return names.some(isRenamed) ? compile(true) : plain;
}

const esbuild = (): typeof Esbuild => dependency('esbuild');

type SharedOptions = Pick<
  Esbuild.TransformOptions,
  'tsconfigRaw' | 'treeShaking' | 'platform' | 'target' | 'sourcemap' | 'logLevel'
>;

interface Compiled {
  readonly code: string;
  readonly map: string;
}

/**
 * Compiles an ES module. It is not bundled, since bundling turns a module's constants into variables, which V8 cannot
 * fold into compiled code.
 */
async function compileModule(
  module: SourceModule,
  options: SharedOptions,
  redirect: (specifier: string) => string,
): Promise<Compiled> {
  const { file, text } = module;
  const { code, map } = await keepingNames(text, (keepNames) =>
    esbuild().transform(text, {
      ...options,
      keepNames,
      sourcefile: file,
      loader: loaderOf(file),
      banner: locationPrologue(module),
    }),
  );
  const lexer = dependency<typeof Lexer>('es-module-lexer');
  await lexer.init;
  let [redirected, done] = ['', 0];
  for (const { n: specifier, s: start, e: end, d: dynamic, ss, se } of lexer.parse(code)[0]) {
    if (specifier === undefined) continue;
    const narrowed = narrowImport(code.slice(ss, se), module.imports.get(specifier));
    if (narrowed !== undefined) {
      redirected += code.slice(done, ss) + narrowed;
      done = se;
      continue;
    }
    // The span of a static import leaves out its quotes.
    const quotes = dynamic < 0 ? 1 : 0;
    redirected += code.slice(done, start - quotes) + JSON.stringify(redirect(specifier));
    done = end + quotes;
  }
  return { code: redirected + code.slice(done), map };
}

function compileCommonJs(
  module: SourceModule,
  options: SharedOptions,
  redirect: (specifier: string, kind: Esbuild.ImportKind) => string,
): Promise<Compiled> {
  const { file, text } = module;
  const setup = (build: Esbuild.PluginBuild): void =>
    build.onResolve({ filter: /^/ }, ({ path, kind }) => ({ path: redirect(path, kind), external: true }));
  return keepingNames(text, async (keepNames) => {
    const { outputFiles } = await esbuild().build({
      ...options,
      keepNames,
      stdin: { contents: text, sourcefile: file, loader: loaderOf(file) },
      define: { 'import.meta': '__importMeta' },
      banner: { js: `${locationPrologue(module)} (() => {` },
      footer: { js: '})();' },
      bundle: true,
      format: 'cjs',
      outfile: 'translation.js',
      write: false,
      plugins: [{ name: 'redirect', setup }],
    });
    return { map: outputFiles[0].text, code: outputFiles[1].text };
  });
}

/** Translates each file alone, so that modules are evaluated in the same order as their sources would be. */
export async function translate(modules: SourceModule[]): Promise<Translation[]> {
  const names = namesOf(modules);
  const settings = settingsOf(tsconfigOf(modules[0].file));
  const translateOne = async (module: SourceModule): Promise<Compiled | undefined> => {
    const { file, format, imports } = module;
    if (isFinal(module)) return undefined;
    const redirect = (path: string, kind?: Esbuild.ImportKind): string => {
      const isRequired = kind !== undefined && kind !== 'dynamic-import';
      const target = (isRequired ? undefined : module.lateImports.get(path)) ?? imports.get(path);
      if (target === undefined) return path;
      return isRequired && !names.has(target) ? target : urlOf(target, names);
    };
    const options: SharedOptions = { ...compiling(settings(file)), sourcemap: 'external' };
    return await (format === 'esm' ? compileModule : compileCommonJs)(module, options, redirect);
  };
  let lines = 0;
  return (await Promise.all(modules.map(translateOne))).map((compiled, index) => {
    const { file, text } = modules[index];
    const code = compiled ? finish(compiled, file, lines % DISTINCT_LINES) : text;
    lines += (compiled?.code ?? text).split('\n').length;
    return { name: nameOf(modules[index], index), code };
  });
}
