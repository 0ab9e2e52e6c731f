/** @module-tag slow */
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MULTIPOL, multipol, refusal, run, scratchFolder } from '../support/commands.js';

const folder = scratchFolder();
const path = (name) => join(folder.path, name);
const contents = (name) => readFileSync(path(name), 'utf8');
/** Runs a line of bash in the folder. */
const shell = (line) =>
  run(
    'bash',
    ['-o', 'pipefail', '-c', `multipol() { "$0" "$MULTIPOL" "$@" -n 1; }; ${line}`, process.execPath],
    { cwd: folder.path, env: { ...process.env, MULTIPOL } },
  );

const edges = folder.write('edges.txt', 'a b\nb c\n');
const LEVELS = 'vertex,level\na,0\nb,1\nc,2\n';
const PARTS = 'v1 a 0 1\nr1 a b 1k\nc1 b 0 1p\n';
const deck = folder.write('top.cir', 'title\n.include outer.inc\n.tran 1n 2n\n');
folder.write('outer.inc', '.include inner.inc\n');
folder.write('inner.inc', PARTS);
mkdirSync(path('sub'));

test.each(['--csv', '--vcd', '--plot', '--export-spice'])(
  '%s does not replace an included file',
  async (flag) => {
    expect(await refusal('cswec', deck, flag, path('inner.inc'), '-n', 2)).toContain(
      'reads or writes that file already',
    );
    expect(contents('inner.inc')).toBe(PARTS);
  },
);

test('two outputs are not one file under two names, though both may be a device', async () => {
  symlinkSync('sub', path('alias'));
  symlinkSync('sub/new', path('dangling'));
  for (const other of ['alias/new', 'dangling'])
    expect(await refusal('cswec', deck, '--csv', path('sub/new'), '--vcd', path(other))).toContain(
      'that file already',
    );
  expect(await refusal('cswec', deck, '--csv', '-', '--vcd', '/dev/stdout')).toContain('that file already');
  expect(await multipol('cswec', deck, '--csv', '/dev/null', '--vcd', '/dev/null')).toMatchObject({
    code: 0,
    stderr: '',
  });
});

test.each([
  ['sub', 'it is a folder, not a file'],
  ['new/', 'it is a folder, not a file'],
  ['nowhere/levels.csv', 'there is no such folder'],
  ['edges.txt/levels.csv', 'there is no such folder'],
  ['x'.repeat(300), 'the name is too long'],
])('an output that cannot be written is refused before the input is read: %#', async (name, cause) => {
  expect(await refusal('bfs', path('missing.txt'), '--output', path(name))).toBe(
    `multipol: ${path(name)}: cannot be written: ${cause}\n`,
  );
});

test.each(['-', '/dev/stdout'])('the output %s is stdout, and the summary goes to stderr', async (name) => {
  const stderr = expect.stringContaining('3 vertices reached');
  expect(await shell(`multipol bfs edges.txt --output ${name}`)).toEqual({ code: 0, stdout: LEVELS, stderr });
  await shell(`echo before > log; multipol bfs edges.txt --output ${name} >> log`);
  expect(contents('log')).toBe(`before\n${LEVELS}`);
  expect(existsSync(path('-'))).toBe(false);
  expect(await refusal('bfs', edges, '--output', name, '--json')).toContain('stdout is taken by --json');
  expect((await shell(`multipol bfs edges.txt --output ${name} >> edges.txt`)).stderr).toContain(
    'that file already',
  );
});

test.each(['- | head -1', '/dev/stdout | head -1', '>(head -1)'])(
  'the reader of --output %s may leave early',
  async (rest) => {
    const { code, stdout } = await shell(`multipol components --random 300000 --output ${rest}`);
    expect([code, stdout]).toEqual([0, expect.stringContaining('vertex,component\n')]);
  },
);

test.skipIf(!existsSync('/dev/full')).each([
  ['bfs edges.txt > /dev/full', 'stdout'],
  ['--help > /dev/full', 'stdout'],
  ['bfs edges.txt --output - > /dev/full', 'stdout'],
  ['bfs edges.txt --output /dev/full', '/dev/full'],
])('a full disk is named: %s', async (line, name) => {
  expect(await shell(`multipol ${line}`)).toMatchObject({
    code: 1,
    stderr: `multipol: ${name}: cannot be written: the disk is full\n`,
  });
});

test('a graph that is read twice may come from a file on stdin', async () => {
  const { stdout } = await shell(
    `printf '3 1\\n2\\n1\\n\\n' > lists; multipol components /dev/stdin --json < lists`,
  );
  expect(JSON.parse(stdout)).toMatchObject({ vertices: 3, components: 2 });
});
