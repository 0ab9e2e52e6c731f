// Compiles the kernels from AssemblyScript, each into a module that has the WebAssembly as text and its twin in JavaScript.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** `x/assembly/y.ts` becomes `x/y.js`, whose types are in `x/y.d.ts`. No twin can be generated from SIMD, so such a kernel brings its own. */
const KERNELS = [
  { entry: 'lib/kernels/assembly/table.ts', hasSimd: false },
  { entry: 'apps/eigenvalue/assembly/factor.ts', hasSimd: true },
];

async function toText(entry) {
  const { main } = await import('assemblyscript/asc');
  const flags = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort='];
  let text;
  const { error, stderr } = await main([entry, ...flags, '--importMemory', '--noExportMemory', '--textFile', 'out'], {
    writeFile: (_, contents) => void (text = contents),
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
  return text;
}

async function compile({ entry, hasSimd }) {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const module = binaryen.parseText(await toText(entry));
  const { BulkMemory, BulkMemoryOpt, SignExt, SIMD128 } = binaryen.Features;
  module.setFeatures(BulkMemory | BulkMemoryOpt | SignExt | SIMD128);
  // V8 inlines nothing in WebAssembly. Inlining all here also gives a loop that is called with a constant width a copy of its own.
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setAlwaysInlineMaxSize(10_000);
  module.optimize();
  module.optimize();
  if (!module.validate()) throw new Error(`${entry} does not compile to a valid module`);
  // The profiler knows a kernel by its name.
  binaryen.setDebugInfo(true);
  const wasm = `export const wasm = '${Buffer.from(module.emitBinary()).toString('base64')}';\n`;
  if (hasSimd) return wasm;
  return wasm + (await twinOf(module));
}

/** It is minified, since every rank reads it at its start and few run it. */
async function twinOf(module) {
  const { transform } = await import('esbuild');
  // What follows the translation instantiates it on an empty memory.
  const [translation] = module.emitAsmjs().split('var memasmFunc');
  const source = `export function twin(buffer) { ${translation} return asmFunc({ env: { memory: { buffer } } }); }`;
  return (await transform(source, { minify: true })).code;
}

/** The compiler takes seconds to load, so a module starts with a hash of all that it was made from. */
function stampOf(entry) {
  const folder = dirname(entry);
  const sources = [...readdirSync(folder).map((name) => join(folder, name)), join(folder, '../layout.ts')];
  const hash = createHash('sha256');
  for (const path of [...sources, fileURLToPath(import.meta.url), 'package-lock.json'].filter(existsSync))
    hash.update(readFileSync(path));
  return `// Generated from ${entry}, ${hash.digest('hex').slice(0, 16)}.\n`;
}

export async function compileKernels(dist) {
  for (const kernel of KERNELS) {
    const { entry } = kernel;
    const path = join(dist, dirname(entry), '..', `${basename(entry, '.ts')}.js`);
    const stamp = stampOf(entry);
    if (existsSync(path) && readFileSync(path, 'utf8').startsWith(stamp)) continue;
    const code = stamp + (await compile(kernel));
    // Every line of a twin leads to the kernels' entry.
    const mappings = code.replace(/.*\n/g, 'AAAA;');
    const sources = [join(...dirname(path).split(/[\\/]/).fill('..'), entry)];
    writeFileSync(`${path}.map`, JSON.stringify({ version: 3, sources, names: [], mappings }));
    writeFileSync(path, code);
  }
}
