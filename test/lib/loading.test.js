import { chmodSync, mkdirSync, readdirSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { MULTIPOL, root, run, scratchFolder } from '../support/commands.js';

const scratch = scratchFolder();
let projects = 0;

/** Only tsx's hooks teach `require` about TypeScript. */
const HOW = `process.getBuiltinModule('node:module')._extensions['.tsx'] ? 'hooks' : 'compiled'`;
const main = (imports, value) => `${imports}\nexport default async () => console.log(${value}, ${HOW});`;

function project(files, type = 'module') {
  const path = join(scratch.path, `projet é ${projects++}`);
  const write = (more) => {
    for (const [name, text] of Object.entries(more)) {
      mkdirSync(dirname(join(path, name)), { recursive: true });
      writeFileSync(join(path, name), text);
    }
  };
  write({ 'package.json': JSON.stringify({ type }), 'node_modules/.keep': '', ...files });
  symlinkSync(root, join(path, 'node_modules/multipol'));
  const cache = join(path, 'cache');
  const outcome = () =>
    run(process.execPath, [MULTIPOL, 'run', join(path, 'main.ts'), '-n', '1'], {
      env: { ...process.env, MULTIPOL_CACHE: cache },
    });
  const prints = async () => {
    const { stdout, stderr } = await outcome();
    return (stdout + stderr).trim();
  };
  return { path, programs: join(cache, 'programs'), write, outcome, prints };
}

const packageOf = (manifest, files) => ({
  'node_modules/p/package.json': JSON.stringify(manifest),
  ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`node_modules/p/${name}`, text])),
});
const SEVEN = 'export const x: number = 7;';

test.each(['module', 'commonjs'])('a translated %s is the program that its sources are', async (type) => {
  const { path, outcome } = project(
    {
      'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
      'src/first.ts': `console.log('first'); export enum Kind { A = 3 }`,
      'src/deep/index.ts': `export class Node { static self = Node; }
        export const place = ${type === 'module' ? 'import.meta.dirname' : '__dirname'};
        export function fail(): never {
          throw new Error('here');
        }`,
      ...packageOf(
        { exports: { import: './a.mjs', require: './b.cjs' } },
        { 'a.mjs': `console.log('module')`, 'b.cjs': `console.log('commonjs')` },
      ),
      'main.ts': `import { Kind } from './src/first.js'; import 'p'; import { Node, place, fail } from '@/deep';
        import { codec, type Rank } from 'multipol';
        export default (rank: Rank) => { console.log(Kind.A, Node.name, codec.u32.name, place, ${HOW}); fail(); };`,
    },
    type,
  );
  for (let time = 0; time < 2; time++) {
    const { stdout, stderr } = await outcome();
    expect(stdout).toBe(`first\n${type}\n3 Node u32 ${path}/src/deep compiled\n`);
    expect(stderr).toContain(`at fail (${path}/src/deep/index.ts:4:17)`);
  }
});

test('the translations of two files share no line, so that a profile can tell inlined code apart', async () => {
  const { prints } = project({
    // A stack is then the line as V8 knows it, before any source map.
    'x.ts': `Error.prepareStackTrace = (_, [site]) => site.getLineNumber();
      export const first = new Error().stack;`,
    'main.ts': main(
      `import { first } from './x.js';\n${'void Math.random();\n'.repeat(20)}`,
      'first > new Error().stack',
    ),
  });
  expect(await prints()).toBe('true compiled');
});

test.each([
  ['plain closures', 'const K = 2; const f = () => { const g = () => K; return g; };', 'f()', 'g false'],
  [
    'a closure that shadows',
    'const g = 1; const f = () => { const g = (a = Math.abs(1)) => a; return g; };',
    'f()',
    'g true',
  ],
  ['a function that shadows', 'const g = 1; const f = () => { function g() {} return g; };', 'f()', 'g true'],
  ['a class that shadows', 'const g = 1; const f = () => { class g {} return g; };', 'f()', 'g true'],
])(
  'names are right, and are set at run time only if need be: %s',
  { tags: ['slow'] },
  async (_, code, value, expected) => {
    const { prints } = project({
      'main.ts': `#!/usr/bin/env node\n${main(code, `${value}.name, /__na[m]e/.test(String(f))`)}`,
    });
    expect(await prints()).toBe(`${expected} compiled`);
  },
);

test.each([
  ['a computed import', { 'main.ts': main(`const name = 'x.ts';`, `(await import('./' + name)).x`) }],
  ['an import by URL', { 'main.ts': main('', `(await import(new URL('x.ts', import.meta.url).href)).x`) }],
  ['a late import', { 'main.ts': main('', `(await import('./x.js')).x`) }],
  ['JSON', { 'main.ts': main(`import x from './x.json';`, 'x'), 'x.json': '7' }],
  ['CommonJS', { 'main.ts': main(`import y from './y.cts';`, 'y'), 'y.cts': 'module.exports = 7 as number' }],
  [
    'createRequire',
    {
      'main.ts': main(
        `import { createRequire } from 'module';`,
        `createRequire(import.meta.url)('./x.ts').x`,
      ),
    },
  ],
  [
    'JavaScript that imports TypeScript',
    { 'main.ts': main(`import { x } from './y.js';`, 'x'), 'y.js': `export * from './x.js'` },
  ],
  [
    'a package that leaves out extensions',
    {
      'main.ts': main(`import { x } from 'p';`, 'x'),
      ...packageOf(
        { type: 'module', main: 'index.js' },
        { 'index.js': `export * from './x'`, 'x.js': 'export const x = 7' },
      ),
    },
  ],
  [
    'a package that loads what it is told',
    {
      'main.ts': main(`import load from 'p';`, `(await load(new URL('x.ts', import.meta.url))).x`),
      ...packageOf(
        { type: 'module', main: 'index.js' },
        { 'index.js': 'export default (url) => import(url)' },
      ),
    },
  ],
])('a program with %s loads through hooks', { tags: ['slow'] }, async (_, files) =>
  expect(await project({ 'x.ts': SEVEN, ...files }).prints()).toBe('7 hooks'),
);

test('it is compiled once, and again after any change', { tags: ['slow'] }, async () => {
  const { programs, write, prints } = project({
    'tsconfig.json': '{ "extends": "./base.json" }',
    'base.json': '{ "compilerOptions": { "useDefineForClassFields": true } }',
    'x/index.ts': SEVEN,
    ...packageOf({ main: 'a.js' }, { 'a.js': 'module.exports = 1', 'b.js': 'module.exports = 2' }),
    'main.ts': main(
      `import { x } from './x'; import p from 'p'; class A { f?: number }`,
      `x, p, 'f' in new A()`,
    ),
  });
  expect(await prints()).toBe('7 1 true compiled');
  const first = readdirSync(programs);
  write({ 'output.txt': '' });
  expect([await prints(), readdirSync(programs)]).toEqual(['7 1 true compiled', first]);

  const folder = first.find((name) => !name.endsWith('.json'));
  for (const [change, expected] of [
    [{ [`cache/programs/${folder}/0-main.ts.mjs`]: '' }, '7 1 true'],
    [{ [`cache/programs/${first.find((name) => name !== folder)}`]: '{"texts' }, '7 1 true'],
    [{ 'x/index.ts': SEVEN.replace('7', '8') }, '8 1 true'],
    [{ 'x.ts': SEVEN }, '7 1 true'],
    [{ 'node_modules/p/package.json': '{ "main": "b.js" }' }, '7 2 true'],
    [{ 'base.json': '{ "compilerOptions": { "useDefineForClassFields": false } }' }, '7 2 false'],
  ]) {
    write(change);
    expect(await prints(), Object.keys(change)[0]).toBe(`${expected} compiled`);
  }
});

test('a change inside a package is seen, although its manifest is the same', { tags: ['slow'] }, async () => {
  const files = {
    'index.js': 'module.exports = 1',
    'sub/package.json': '{ "main": "../index.js" }',
    'other.js': 'module.exports = 3',
  };
  const { write, prints } = project(
    {
      ...packageOf({ main: 'built.js' }, files),
      'main.ts': main(`import p from 'p'; import sub from 'p/sub';`, 'p, sub'),
    },
    'commonjs',
  );
  for (const [change, expected] of [
    [{}, '1 1 compiled'],
    [{ 'node_modules/p/built.js': 'module.exports = 2' }, '2 1 compiled'],
    [{ 'node_modules/p/sub/package.json': '{ "main": "../other.js" }' }, '2 3 compiled'],
    [{ 'node_modules/p/other.js': `module.exports = require('../../x.ts').x`, 'x.ts': SEVEN }, '2 7 hooks'],
  ]) {
    write(change);
    expect((await prints()).split('\n')[0]).toBe(expected);
  }
});

test('a cache that others can write, or that cannot be made, is not used', { tags: ['slow'] }, async () => {
  const open = project({ 'main.ts': main('', 7), 'cache/programs/.keep': '' });
  chmodSync(open.programs, 0o777);
  expect([await open.prints(), readdirSync(open.programs)]).toEqual(['7 hooks', ['.keep']]);
  expect(await project({ 'main.ts': main('', 7), cache: 'a file' }).prints()).toBe('7 hooks');
});

test('old translations are removed, and nothing else is, whatever its name', { tags: ['slow'] }, async () => {
  const { programs, write, prints } = project({ 'main.ts': main('', 7) });
  await prints();
  const [first] = readdirSync(programs).filter((name) => !name.endsWith('.json'));
  write({ 'main.ts': main('', 8) });
  await prints();
  const [second] = readdirSync(programs).filter((name) => !name.endsWith('.json') && name !== first);
  const mine = [
    'notes.txt',
    'thesis/a.c',
    'multipol-cafe.json',
    'multipol-add-backup/0-main.ts.mjs',
    `${first}/mine`,
  ];
  write({
    ...Object.fromEntries(mine.map((name) => [`cache/programs/${name}`, '{}'])),
    'main.ts': main('', 9),
  });
  for (const name of readdirSync(programs)) utimesSync(join(programs, name), 0, 0);
  expect(await prints()).toBe('9 compiled');
  const left = readdirSync(programs, { recursive: true });
  expect(left).toEqual(expect.arrayContaining(mine));
  expect(left.filter((name) => name.startsWith(first) || name.startsWith(second))).toEqual([
    first,
    `${first}/mine`,
  ]);
});

test('a program is named as the system reads its path', async () => {
  const { path } = project({ 'main.ts': main('', 1), 'real/main.ts': main('', 2), 'real/run/.keep': '' });
  symlinkSync('real/run', join(path, 'latest'));
  const { stdout } = await run(process.execPath, [MULTIPOL, 'run', 'latest/../main.ts', '-n', '1'], {
    cwd: path,
  });
  expect(stdout).toMatch(/^2 /);
});

test('runs that start together all get the program', { tags: ['slow'] }, async () => {
  const { prints } = project({ 'x.ts': SEVEN, 'main.ts': main(`import { x } from './x.js';`, 'x') });
  expect(await Promise.all([1, 2, 3, 4].map(prints))).toEqual(Array(4).fill('7 compiled'));
});
