import { copyFileSync, cpSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import webpack from 'webpack';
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

test('a webpack bundle runs after its project is moved', async () => {
  const [before, after] = ['before', 'after'].map((name) => join(elsewhere.path, name));
  for (const name of ['dist', 'package.json'])
    cpSync(join(root, name), join(before, 'node_modules/multipol', name), { recursive: true });
  const entry = elsewhere.write(
    'before/launcher.mjs',
    `import { launch } from 'multipol';
     launch(process.argv[2], { ranks: 2 }).then((results) => console.log(results.join()));`,
  );
  const output = { path: join(before, 'out'), filename: 'main.cjs' };
  const stats = await promisify(webpack)({ mode: 'none', target: 'node20', context: before, entry, output });
  expect(stats.toString('errors-warnings')).toMatch(/^(webpack compiled successfully)?$/);
  renameSync(before, after);
  const ids = elsewhere.write('ids.mjs', 'export default (rank) => rank.id');
  expect(await run(process.execPath, [join(after, 'out/main.cjs'), ids])).toEqual({
    code: 0,
    stdout: '0,1\n',
    stderr: '',
  });
});
