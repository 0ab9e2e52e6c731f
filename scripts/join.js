// Joins the compiled library's hundreds of modules into a few files, since each costs every rank half a millisecond to load.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { rollup } from 'rollup';

const ENTRIES = {
  index: 'index.js',
  // A command's own thread only launches ranks, and so is spared the structures.
  runtime: 'lib/index.js',
  io: 'io/index.js',
  testing: 'lib/testing/index.js',
  worker: 'lib/launch/worker.js',
};

/** Has the joined files' source maps lead to the TypeScript. */
const sourceMaps = {
  name: 'source-maps',
  load: (path) => ({ code: readFileSync(path, 'utf8'), map: readFileSync(`${path}.map`, 'utf8') }),
};

/**
 * Spares each thread a few milliseconds more, and moves no line. Comments go, and Node's modules are taken as they are, since an
 * `import` of one loads all its lazy parts.
 */
const lighten = (code) =>
  code
    .replace(/^ *(\/\*\*[^]*?\*\/|\/\/ .*)$/gm, (comment) => comment.replace(/.+/g, ''))
    .replace(
      /^import (\{.*\}) from ('node:.*');$/gm,
      (_, names, module) => `const ${names.replaceAll(' as ', ': ')} = process.getBuiltinModule(${module});`,
    );

/**
 * The files that the structures and readers are put in, each with a pattern for its modules. The first match counts. A program loads only the files
 * that have the names which it imports (see lib/loading/narrow-imports.ts), so a file should need few of the others.
 */
const FAMILIES = {
  batches: /^structures\/(batches\/|[\w-]+\.js$|hash-table\/keys\/fixed|global-array\/elements)/,
  tables: /^structures\/(hash-table|multimap)\//,
  arrays: /^structures\/(global-array|semaphore|sort)\//,
  graphs: /^structures\/(graph|disjoint-sets|bipartite-graph)\//,
  events: /^structures\/event-/,
  tasks: /^structures\//,
  'graph-files': /^io\/graphs\//,
  files: /^io\//,
};

/** Chooses the file of a module. Left alone, rollup would make dozens. */
function chunker(dist) {
  let [ofIndex, ofRuntime] = [];
  return (id, { getModuleInfo }) => {
    const reachedFrom = (...entries) => {
      const reached = new Set(entries.map((entry) => resolve(dist, entry)));
      for (const one of reached) for (const next of getModuleInfo(one).importedIds) reached.add(next);
      return reached;
    };
    const path = relative(dist, id).replaceAll(sep, '/');
    // Rollup would give this entry to the first family that imports it, and have all others import that family.
    if (path === ENTRIES.runtime) return 'base';
    if (getModuleInfo(id).isEntry || path === 'structures/index.js') return undefined;
    const family = Object.keys(FAMILIES).find((name) => FAMILIES[name].test(path));
    if (family !== undefined) return family;
    ofIndex ??= reachedFrom(ENTRIES.index);
    ofRuntime ??= reachedFrom(ENTRIES.runtime, ENTRIES.worker);
    if (ofIndex.has(id)) return ofRuntime.has(id) ? 'base' : 'batches';
  };
}

/** The profiler finds the source of a specialised copy by its function's name, so no two of those functions may share one. */
function checkFactoryNames(output) {
  const names = output.flatMap(({ code = '' }) => code.match(/(?<=^function )\w+Code\b/gm) ?? []);
  const twice = names.find((name, i) => names.indexOf(name) !== i);
  if (twice !== undefined) throw new Error(`Two functions that are specialised are named ${twice}`);
}

/** Writes `dist/joined`, to which the package's exports lead. */
export async function joinModules(dist) {
  const dir = join(dist, 'joined');
  const build = await rollup({
    input: Object.fromEntries(Object.entries(ENTRIES).map(([name, path]) => [name, join(dist, path)])),
    external: /^(node:|tsx\/)/,
    // It would also drop parameters and branches from functions that are compiled again from their text.
    treeshake: false,
    plugins: [sourceMaps],
  });
  const { output } = await build.generate({
    dir,
    chunkFileNames: 'shared-[name].js',
    manualChunks: chunker(dist),
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    // Node would read a map that a file names as soon as a program is TypeScript, which takes longer than the file does.
    sourcemap: 'hidden',
    sourcemapExcludeSources: true,
  });
  checkFactoryNames(output);
  mkdirSync(dir, { recursive: true });
  for (const name of readdirSync(dir))
    if (!output.some(({ fileName }) => fileName === name)) rmSync(join(dir, name));
  for (const { fileName, code, source } of output)
    writeFileSync(join(dir, fileName), source ?? lighten(code));
}
