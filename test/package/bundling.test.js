import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { root, run, scratchFolder } from '../support/commands.js';

// Inside the project, so that 'multipol' resolves.
mkdirSync(join(root, 'build'), { recursive: true });
const folder = scratchFolder(join(root, 'build'));
const elsewhere = scratchFolder();

const program = folder.write(
  'program.ts',
  `import { codec, HashTable, type Rank } from 'multipol';
   export default async function main(rank: Rank) {
     const key = codec.struct({ x: codec.u32 });
     const counts = new HashTable(rank, { key, value: codec.f64, onDuplicate: (a, b) => a + b });
     await rank.forEach(1000, (i) => counts.insert({ x: i % 10 }, 1));
     await counts.sync();
     return counts.get({ x: 7 });
   }`,
);
const launcher = folder.write(
  'launcher.ts',
  `import { launch } from 'multipol';
   launch(process.argv[2], { ranks: 2 }).then((results) => console.log(results.join()));`,
);

async function bundle(name, options) {
  const extension = options.format === 'cjs' ? '.cjs' : '.mjs';
  const outdir = join(folder.path, name);
  await build({
    entryPoints: [launcher, program],
    bundle: true,
    logLevel: 'error',
    platform: 'node',
    outdir,
    outExtension: { '.js': extension },
    ...options,
  });
  return ['launcher', 'program'].map((file) => join(outdir, file + extension));
}

test.each([
  ['minified', { format: 'esm', minify: true }],
  ['commonjs', { format: 'cjs', minify: true, keepNames: true }],
  ['external', { format: 'esm', external: ['multipol'] }],
])('a program and its launcher work when bundled: %s', async (name, options) => {
  expect(await run(process.execPath, await bundle(name, options))).toEqual({
    code: 0,
    stdout: '200,200\n',
    stderr: '',
  });
});

test('a launcher that is moved away from the package says what it needs', async () => {
  const [bundled] = await bundle('moved', { format: 'esm' });
  const moved = join(elsewhere.path, 'launcher.mjs');
  copyFileSync(bundled, moved);
  expect((await run(process.execPath, [moved, program])).stderr).toContain(
    'multipol must stay installed beside',
  );
});
