// Compiles the kernels from AssemblyScript, each into a module that has the WebAssembly as text, and one that has its twin in JavaScript.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * `x/assembly/y.ts` becomes `x/y.js`, whose types are in `x/y.d.ts`, and `x/y-twin.cjs`, which few runs need to load. The twin is generated from a build without SIMD, so a kernel that
 * cannot do without brings its own.
 */
const KERNELS = [
  { entry: 'lib/kernels/assembly/table.ts', constants: ['KEY_WIDTH', 'PAYLOAD_WIDTH'] },
  { entry: 'lib/kernels/assembly/sort.ts', constants: ['KEY_WIDTH', 'PAYLOAD_WIDTH'] },
  { entry: 'lib/kernels/assembly/graph.ts', constants: [] },
  {
    entry: 'lib/kernels/assembly/cache.ts',
    constants: ['KEY_WIDTH', 'PAYLOAD_WIDTH'],
    features: ['threads'],
  },
  { entry: 'lib/kernels/assembly/calendar.ts', constants: ['PAYLOAD_WIDTH'] },
  { entry: 'io/scanner/assembly/kernels.ts', constants: [] },
  { entry: 'apps/eigenvalue/assembly/factor.ts', constants: [], hasOwnTwin: true },
];
const FLAGS = [
  '-O3',
  '--noAssert',
  '--runtime',
  'stub',
  '--use',
  'abort=',
  '--importMemory',
  '--noExportMemory',
  // The twins have no saturating conversions.
  '--disable',
  'nontrapping-f2i',
];
const FIRST_MARK = 0x7a5a5a00;

async function parse(text) {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const { Atomics, BulkMemory, BulkMemoryOpt, SignExt, SIMD128 } = binaryen.Features;
  const module = binaryen.parseText(text);
  module.setFeatures(Atomics | BulkMemory | BulkMemoryOpt | SignExt | SIMD128);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  // V8 inlines nothing in WebAssembly.
  binaryen.setAlwaysInlineMaxSize(10_000);
  // The profiler knows a kernel by its name.
  binaryen.setDebugInfo(true);
  if (!module.validate()) throw new Error('A kernel does not compile to a valid module');
  return module;
}

/** One kernel may call another, once for a block. */
function keepExportsApart(module, binaryen) {
  for (let i = 0; i < module.getNumExports(); i++) {
    binaryen.setPassArgument('no-inline', binaryen.getExportInfo(module.getExportByIndex(i)).value);
    module.runPasses(['no-inline']);
  }
}

async function moduleOf({ entry, features = [] }, ...more) {
  const flags = [...features, ...more].flatMap((feature) => ['--enable', feature]);
  const { main } = await import('assemblyscript/asc');
  let text;
  const { error, stderr } = await main([entry, ...FLAGS, ...flags, '--textFile', 'out'], {
    writeFile: (_, contents) => void (text = contents),
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
  const module = await parse(text);
  keepExportsApart(module, (await import('assemblyscript/binaryen')).default);
  module.optimize();
  module.optimize();
  return module;
}

/** Its memory is shared, and its imported constants are replaced with the marks that lib/kernels/instantiate.ts looks for. */
async function webAssemblyOf(kernel) {
  const { constants } = kernel;
  const text = (await moduleOf(kernel, 'simd'))
    .emitText()
    .replace('(memory $0 0)', '(memory $0 0 32768 shared)')
    .replace(/^ \(import "widths" .*$/gm, '')
    .replace(
      /\(global\.get \$\S*\/widths\/(\w+)\)/g,
      (_, name) => `(i32.const ${FIRST_MARK + constants.indexOf(name)})`,
    );
  return `export const wasm = '${Buffer.from((await parse(text)).emitBinary()).toString('base64')}';\n`;
}

async function twinOf(kernel) {
  // What follows the translation instantiates it on an empty memory.
  const [translation] = (await moduleOf(kernel)).emitAsmjs().split('var memasmFunc');
  const widths = kernel.constants.map((name, i) => `${name}: constants[${i}]`).join();
  return `module.exports = function twin(buffer, constants) {
    ${translation.replace(/^import .*/gm, '')}
    return asmFunc({ env: { memory: { buffer } }, widths: { ${widths} } });
  };\n`;
}

/** The compiler takes seconds to load, so a module starts with a hash of all that it was made from. */
function stampOf(entry) {
  const folder = dirname(entry);
  const sources = [
    ...readdirSync(folder).map((name) => join(folder, name)),
    ...['layout', 'sort-layout', 'calendar-layout', 'edge-layout'].map((name) =>
      join(folder, `../${name}.ts`),
    ),
  ];
  const hash = createHash('sha256');
  for (const path of [...sources, fileURLToPath(import.meta.url), 'package-lock.json'].filter(existsSync))
    hash.update(readFileSync(path));
  return `// Generated from ${entry}, ${hash.digest('hex').slice(0, 16)}.\n`;
}

/** Its source map leads from every line to the kernels' entry. */
function writeModule(path, code, entry) {
  const mappings = code.replace(/.*\n/g, 'AAAA;');
  const sources = [join(...dirname(path).split(/[\\/]/).fill('..'), entry)];
  writeFileSync(`${path}.map`, JSON.stringify({ version: 3, sources, names: [], mappings }));
  writeFileSync(path, code);
}

export async function compileKernels(dist) {
  for (const kernel of KERNELS) {
    const { entry } = kernel;
    const path = join(dist, dirname(entry), '..', `${basename(entry, '.ts')}.js`);
    const stamp = stampOf(entry);
    if (existsSync(path) && readFileSync(path, 'utf8').startsWith(stamp)) continue;
    if (!kernel.hasOwnTwin) writeModule(path.replace(/\.js$/, '-twin.cjs'), await twinOf(kernel), entry);
    writeModule(path, stamp + (await webAssemblyOf(kernel)), entry);
  }
}
