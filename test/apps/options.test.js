/** @module-tag slow */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { json, MPROF, refusal, root, run, scratchFolder } from '../support/commands.js';

const { write } = scratchFolder();
const FILES = {
  LIST: write('edges.txt', 'a b 1\nb c 2\n'),
  MATRIX: write('matrix.mtx', '%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 3\n'),
  LOGIC: write('not.bench', 'INPUT(a)\nOUTPUT(b)\nb = NOT(a)\n'),
  VECTORS: write('vectors.txt', '0\n1\n'),
  SPECIES: write('species.fasta', '>a\nAAC\n>b\nACC\n>c\nCAA\n>d\nCCA\n'),
  RUNS: join(root, 'test/stored/runs-1.jsonl'),
  MODEL: join(root, 'test/stored/model-1.json'),
};
const words = (line) => line.split(' ').map((word) => FILES[word] ?? word);

test.each([
  ['sssp LIST --weight 3 --no-weight', 'either --weight or --no-weight'],
  ['sssp LIST --no-weight --weight 3', 'either --weight or --no-weight'],
  ['bfs LIST --header --no-header', 'either --header or --no-header'],
  ['bfs --random 9 --no-header', '--no-header is for a file'],
  ['bfs MATRIX --header', '--header is for a list of edges'],
  ['sssp LIST --seed 1', '--seed is for a random graph'],
  ['eigenvalue MATRIX --seed 2', '--seed is for a random matrix'],
  ['cswec LOGIC --vectors VECTORS --seed 2', '--seed is for the vectors of --random'],
  ['sssp LIST --delta 0', 'a number above 0.'],
  ['pipe -n 0', 'a whole number of at least 1.'],
  ['pipe -n 9000', 'from 1 to 512'],
])('%s is refused', async (line, message) => expect(await refusal(...words(line))).toContain(message));

test("--seed picks the fields of EM3D's file", async () => {
  const [first, second] = await Promise.all(
    [1, 2].map((seed) => json(...words('em3d MATRIX -n 1 --seed'), seed)),
  );
  expect(first.checksum).not.toBe(second.checksum);
});

test('a search with no time finds no set and no tree', async () =>
  expect(await json(...words('phylogeny SPECIES --time-limit 0'))).toMatchObject({
    maximal: [],
    tree: null,
    complete: false,
  }));

const undocumented = (object, ...pages) => {
  const text = pages.map((page) => readFileSync(join(root, 'docs', page), 'utf8')).join();
  return Object.keys(object).filter((field) => !new RegExp(`\`(\\{ )?${field}( \\})?\``).test(text));
};

test.each([
  'tripuzzle --size 4',
  'eigenvalue MATRIX',
  'phylogeny SPECIES',
  'pipe --items 1',
  'cswec LOGIC --vectors VECTORS',
  'em3d MATRIX',
  'bfs LIST -o /dev/null',
  'sssp LIST',
  'components LIST',
])('the docs name every field of %s', async (line) =>
  expect(undocumented(await json(...words(line), '-n', 1), 'applications.md', 'cswec.md')).toEqual([]),
);

test.each(['report RUNS --model MODEL', 'run pipe --items 1 --model MODEL', 'fit RUNS'])(
  'the docs name every field of mprof %s',
  async (line) => {
    const { stdout } = await run(process.execPath, [MPROF, ...words(line), '--json']);
    expect(undocumented(JSON.parse(stdout), 'mprof.md')).toEqual([]);
  },
);
