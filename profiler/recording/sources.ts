// From a place in the code that V8 runs to one in the source that somebody wrote.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { findSourceMap, SourceMap, type SourceMapPayload } from 'node:module';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Frame, Place } from './detail.js';

const DIST = fileURLToPath(new URL('../..', import.meta.url));
const JOINED = join(DIST, 'joined', sep);
const OWN = ['recording', 'scaling'].map((folder) => join(DIST, 'profiler', folder, sep));
const SPECIALISED = /^multipol-specialised-(.*)-(\d+)$/;

/** The files that write code of their own, by the name under which they compile it. */
const GENERATED = {
  struct: 'lib/codecs/struct.ts',
  string: 'lib/codecs/text-bytes.ts',
  row: 'io/tables/rows.ts',
  line: 'io/writing/csv-lines.ts',
  group: 'structures/multimap/columns.ts',
};

/** How AssemblyScript names a function of the library's kernels. */
const KERNEL = /^\$?((?:lib\/kernels|io\/scanner)\/assembly\/[\w-]+)\/(\w+)/;

const pathOf = (url: string): string => (url.startsWith('file:') ? fileURLToPath(url) : url);

/** The number of a copy that `specialise` has made, or NaN for any other script. */
export const serialOf = (url: string): number => Number(SPECIALISED.exec(url)?.[2]);

const scripts = new Map<string, boolean>();

/** Whether a script is the program's, as far as its name shows. It is quick. */
export function isProgram(url: string): boolean {
  if (!scripts.has(url)) {
    const isOwn = [JOINED, ...OWN].some((own) => pathOf(url).startsWith(own));
    scripts.set(url, /[\\/]/.test(url) && !url.startsWith('node:') && !isOwn);
  }
  return scripts.get(url) as boolean;
}

const libraryMaps = new Map<string, SourceMap>();

function mapOf(path: string): SourceMap | undefined {
  if (!path.startsWith(DIST)) return findSourceMap(path);
  if (!libraryMaps.has(path))
    libraryMaps.set(path, new SourceMap(JSON.parse(readFileSync(`${path}.map`, 'utf8')) as SourceMapPayload));
  return libraryMaps.get(path);
}

/** @param line From 0, as is `column`. */
export function placeOf(url: string, line: number, column: number): Place {
  const path = pathOf(url.replace(/^(file:.*)\?.*/, '$1'));
  try {
    const found = mapOf(path)?.findEntry(line, column) ?? {};
    if ('originalSource' in found && typeof found.originalSource === 'string' && 'originalLine' in found)
      return {
        file: resolve(dirname(path), pathOf(found.originalSource)),
        line: Number(found.originalLine) + 1,
      };
  } catch {
    // A map that is missing or damaged leaves the place as V8 has it.
  }
  return { file: path, line: line + 1 };
}

let factories: Map<string, Place> | undefined;

/** Where the library has a function that `specialise` copies. A copy has only its name. */
function factoryOf(name: string): Place | undefined {
  if (factories === undefined) {
    factories = new Map(
      Object.entries(GENERATED).map(([made, file]) => [made, { file: resolve(DIST, '..', file), line: 0 }]),
    );
    for (const file of readdirSync(JOINED).filter((one) => one.endsWith('.js')))
      readFileSync(JOINED + file, 'utf8')
        .split('\n')
        .forEach((text, line) => {
          const [, declared] = /^function ([\w$]+)\(/.exec(text) ?? [];
          if (declared?.includes('Code')) factories?.set(declared, placeOf(JOINED + file, line, 0));
        });
  }
  return factories.get(name);
}

/**
 * Corrects a function's name by its line of the source. The compiler numbers a name that hides another. V8 gives an anonymous argument a
 * dotted name, which it makes of the callee and of a later argument's field.
 */
function asWritten(name: string, { file, line }: Place): string {
  const isNumbered = /\D\d+$/.test(name) && /\.[cm]?tsx?$/.test(file);
  if (!(isNumbered || name.includes('.')) || !existsSync(file)) return name;
  const text = readFileSync(file, 'utf8').split('\n')[line - 1] ?? name;
  if (name.includes('.')) return text.includes(name) ? name : '(anonymous)';
  return text.includes(name) ? name : name.replace(/\d+$/, '');
}

/** A function of the library has its file's path within the package. */
export function frameOf(name: string, url: string, line: number, column: number): Frame {
  const within = ({ file, line }: Place): Place => ({
    file: relative(resolve(DIST, '..'), file).replaceAll(sep, '/'),
    line,
  });
  const [, factory] = SPECIALISED.exec(url) ?? [];
  if (factory !== undefined) {
    const place = factoryOf(factory);
    const kind = place ? 'library' : 'program';
    return { name: name || factory, kind, ...(place ? within(place) : { file: '', line: 0 }) };
  }
  const [, kernelFile, kernel] = (url.startsWith('wasm:') && KERNEL.exec(name)) || [];
  if (kernel !== undefined) return { name: kernel, kind: 'library', file: `${kernelFile}.ts`, line: 0 };
  const shown = name || '(anonymous)';
  if (isProgram(url)) {
    const place = placeOf(url, line, column);
    return { name: asWritten(shown, place), kind: 'program', ...place };
  }
  if (pathOf(url).startsWith(JOINED))
    return { name: shown, kind: 'library', ...within(placeOf(url, line, column)) };
  const special = new Map<string, Frame['kind']>([
    ['(garbage collector)', 'gc'],
    ['(idle)', 'idle'],
  ]);
  const kind = OWN.some((own) => pathOf(url).startsWith(own)) ? 'profiler' : (special.get(name) ?? 'node');
  return { name: shown, kind, file: url, line: line + 1 };
}
