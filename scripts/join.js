// Joins the compiled library's two hundred modules into a few files, since each costs every rank half a millisecond to load.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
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

/** Puts all that `multipol` loads in two files: the runtime, and the structures. Left alone, rollup would make a dozen. */
function chunker(dist) {
  let [ofIndex, ofRuntime] = [];
  return (id, { getModuleInfo }) => {
    const reachedFrom = (...entries) => {
      const reached = new Set(entries.map((entry) => resolve(dist, entry)));
      for (const one of reached) for (const next of getModuleInfo(one).importedIds) reached.add(next);
      return reached;
    };
    ofIndex ??= reachedFrom(ENTRIES.index);
    ofRuntime ??= reachedFrom(ENTRIES.runtime, ENTRIES.worker);
    if (ofIndex.has(id) && !getModuleInfo(id).isEntry) return ofRuntime.has(id) ? 'base' : 'library';
  };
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
  mkdirSync(dir, { recursive: true });
  for (const name of readdirSync(dir))
    if (!output.some(({ fileName }) => fileName === name)) rmSync(join(dir, name));
  for (const { fileName, code, source } of output)
    writeFileSync(join(dir, fileName), source ?? lighten(code));
}
