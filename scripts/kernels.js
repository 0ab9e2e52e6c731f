// Compiles the kernels from AssemblyScript, each into a module that has the WebAssembly as text and its twin in JavaScript.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** `x/assembly/y.ts` becomes `x/y.js`, whose types are in `x/y.d.ts`. No twin can be generated from SIMD, so such a kernel brings its own. */
const KERNELS = [
  { entry: 'lib/kernels/assembly/table.ts', constants: ['KEY_WIDTH', 'PAYLOAD_WIDTH'] },
  { entry: 'apps/eigenvalue/assembly/factor.ts', constants: [], hasSimd: true },
];

const FIRST_MARK = 0x7a5a5a00;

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

/** Replaces the imported constants with the marks that lib/kernels/instantiate.ts looks for. */
function withMarks(text, constants) {
  const markOf = (name) => `(i32.const ${FIRST_MARK + constants.indexOf(name)})`;
  return text.replace(/^ \(import "widths" .*$/gm, '').replace(/\(global\.get \$\S*\/widths\/(\w+)\)/g, (_, name) => markOf(name));
}

const onSharedMemory = (text) => text.replace('(memory $0 0)', '(memory $0 0 32768 shared)');

async function compile({ entry, constants, hasSimd }) {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const { Atomics, BulkMemory, BulkMemoryOpt, SignExt, SIMD128 } = binaryen.Features;
  const parse = (text) => {
    const module = binaryen.parseText(text);
    module.setFeatures(Atomics | BulkMemory | BulkMemoryOpt | SignExt | SIMD128);
    return module;
  };
  const module = parse(await toText(entry));
  // V8 inlines nothing in WebAssembly.
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setAlwaysInlineMaxSize(10_000);
  module.optimize();
  module.optimize();
  if (!module.validate()) throw new Error(`${entry} does not compile to a valid module`);
  // The profiler knows a kernel by its name.
  binaryen.setDebugInfo(true);
  const wasm = `export const wasm = '${Buffer.from(parse(onSharedMemory(withMarks(module.emitText(), constants))).emitBinary()).toString('base64')}';\n`;
  if (hasSimd) return wasm;
  return wasm + (await twinOf(module, constants));
}

/** It is minified, since every rank reads it at its start and few run it. */
async function twinOf(module, constants) {
  const { transform } = await import('esbuild');
  // What follows the translation instantiates it on an empty memory.
  const [translation] = module.emitAsmjs().split('var memasmFunc');
  const widths = constants.map((name, i) => `${name}: constants[${i}]`).join();
  const source = `export function twin(buffer, constants) {
    ${translation.replace(/^import .*/gm, '')}
    return asmFunc({ env: { memory: { buffer } }, widths: { ${widths} } });
  }`;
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
