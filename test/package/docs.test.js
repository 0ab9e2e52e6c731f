// A `ts` block in the docs that starts with `// name.ts` is a whole file. It must compile, and run or pass as a
// test. A `text` block right after it is what it prints on four ranks.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { multipol, root, run, scratchFolder } from '../support/commands.js';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const texts = new Map(pages.map((page) => [page, readFileSync(join(root, page), 'utf8')]));
const blocks = [...texts].flatMap(([page, text]) =>
  [
    ...text.matchAll(
      /^```ts\n(?<code>(?:\/\/ (?<name>[\w.-]+\.ts)\n)?[^]*?)^```\n(?:\n```text\n(?<output>[^]*?)^```)?/gm,
    ),
  ].map(({ groups }) => ({ page, ...groups })),
);

// Inside the project, so that 'multipol' resolves.
mkdirSync(join(root, 'build'), { recursive: true });
const folder = scratchFolder(join(root, 'build'));
for (const block of blocks) block.path = block.name && folder.write(block.name, block.code);
const tool = (path, ...args) =>
  run(process.execPath, [join(root, 'node_modules', path), ...args], { cwd: folder.path });

test('every example has a name of its own', () => {
  expect(blocks.filter(({ name }) => name === undefined)).toEqual([]);
  expect(new Set(blocks.map(({ name }) => name)).size).toBe(blocks.length);
});

test(
  'the examples compile under strict TypeScript, with the declarations checked too',
  { tags: ['slow'] },
  async () => {
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: 'nodenext',
      target: 'es2023',
      types: ['node'],
    };
    const isTest = ({ name }) => name.endsWith('.test.ts');
    const misuse = join(root, 'test/programs/misuse.ts');
    const programs = [misuse, ...blocks.filter((block) => !isTest(block)).map(({ name }) => name)];
    const tests = blocks.filter(isTest).map(({ name }) => name);
    for (const [files, skipLibCheck] of [
      [programs, false],
      [tests, true],
    ]) {
      folder.write(
        'tsconfig.json',
        JSON.stringify({ compilerOptions: { ...compilerOptions, skipLibCheck, rootDir: root }, files }),
      );
      expect(await tool('typescript/bin/tsc')).toMatchObject({ code: 0, stdout: '' });
    }
  },
);

test("the package's declarations compile without Node's types", { tags: ['slow'] }, async () => {
  const names = ['multipol', 'multipol/io', 'multipol/testing'];
  const file = folder.write(
    'declarations.mts',
    names.map((name, i) => `export * as entry${i} from '${name}';`).join(''),
  );
  const flags = ['--ignoreConfig', '--strict', '--noEmit', '--module', 'nodenext'];
  expect(await tool('typescript/bin/tsc', ...flags, file)).toMatchObject({ code: 0, stdout: '' });
});

const [headline, ...programs] = blocks.filter(
  ({ code }) => /export default/.test(code) && !/serve\(/.test(code),
);
const hosts = blocks.filter(({ code }) => code.includes('await start<'));
const runs = async ({ path, output = '' }) =>
  expect(await multipol('run', path, '-n', 4)).toEqual({ code: 0, stdout: output, stderr: '' });

test('the first example of the README runs', () => runs(headline));
test.each(programs)('$name in $page runs', { tags: ['slow'] }, runs);

test.each(hosts)('the host $name in $page runs', { tags: ['slow'] }, async ({ path, output }) =>
  expect(await tool('tsx/dist/cli.mjs', path)).toEqual({ code: 0, stdout: output, stderr: '' }),
);

test('multipol check accepts the examples', { tags: ['slow'] }, async () => {
  expect(await multipol('check', ...blocks.map(({ path }) => path))).toMatchObject({ code: 0 });
});

test('the example tests pass', { tags: ['slow'] }, async () => {
  folder.write('vitest.config.js', 'export default { test: { server: { deps: { external: [/dist/] } } } };');
  const { code, stdout, stderr } = await tool('vitest/vitest.mjs', 'run');
  expect(code, stdout + stderr).toBe(0);
});

test.each(pages)('the links in %s lead somewhere', (page) => {
  for (const [, target] of texts.get(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)) {
    expect(() => readFileSync(join(root, page, '..', target)), target).not.toThrow();
  }
});
