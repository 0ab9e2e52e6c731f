import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { phylogeny } from '../../dist/apps/phylogeny/command.js';
import { readAlignment } from '../../dist/apps/phylogeny/read-alignment.js';
import { search } from '../../dist/apps/phylogeny/search.js';
import { pack } from '../../dist/apps/phylogeny/packed-set.js';
import { SupersetIndex } from '../../dist/apps/phylogeny/superset-index.js';
import { json, multipol, refusal, scratchFolder } from '../support/commands.js';
import { dataFile, hasData } from '../support/data.js';
import { range, schedules, total } from '../support/schedules.js';

/** Every binary tree on the species from 1 on. With species 0 above the root, these are all unrooted trees. */
function allTrees(species) {
  const grow = (tree, leaf) => [
    [tree, leaf],
    ...(Array.isArray(tree)
      ? [
          ...grow(tree[0], leaf).map((left) => [left, tree[1]]),
          ...grow(tree[1], leaf).map((right) => [tree[0], right]),
        ]
      : []),
  ];
  return range(species)
    .slice(2)
    .reduce((trees, leaf) => trees.flatMap((tree) => grow(tree, leaf)), [1])
    .map((tree) => [0, tree]);
}

/** The columns that need one change fewer on the tree than they have states, by Sankoff's parsimony. */
function compatibleColumns(tree, sequences) {
  const fits = (column) => {
    const states = [...new Set(sequences.map((sequence) => sequence[column]))].filter(
      (state) => state !== '?',
    );
    const costs = (node) => {
      if (!Array.isArray(node))
        return states.map((state) => (['?', state].includes(sequences[node][column]) ? 0 : Infinity));
      const below = node.map(costs);
      return states.map((_, s) => total(below.map((cost) => Math.min(cost[s], 1 + Math.min(...cost)))));
    };
    return states.length === 0 || Math.min(...costs(tree)) === states.length - 1;
  };
  return range(sequences[0].length)
    .filter(fits)
    .map((column) => column + 1);
}

function bruteForce(sequences) {
  const sets = [
    ...new Map(
      allTrees(sequences.length)
        .map((tree) => compatibleColumns(tree, sequences))
        .map((set) => [set.join(), set]),
    ).values(),
  ];
  return sets.filter(
    (set) =>
      !sets.some((other) => other.length > set.length && set.every((column) => other.includes(column))),
  );
}

const parseNewick = (text) => JSON.parse(text.replaceAll('(', '[').replaceAll(')', ']').slice(0, -1));
const alignmentOf = (sequences) => ({ names: sequences.map((_, i) => String(i)), sequences });

async function findings(sequences, method, options) {
  const [first] = await simulate((rank) => search(rank, alignmentOf(sequences), method), options);
  return phylogeny.json(first);
}

const largestFirst = (a, b) => b.length - a.length || (a.map((x, i) => x - b[i]).find(Boolean) ?? 0);

const matrices = fc
  .tuple(
    fc.constantFrom(2, 5, 6, 7, 7, 7),
    fc.integer({ min: 1, max: 12 }),
    fc.constantFrom('01', '012', '0123', '012?', '01234', '0011??'),
  )
  .chain(([species, length, symbols]) =>
    fc.array(
      fc.noBias(fc.string({ unit: fc.constantFrom(...symbols), minLength: length, maxLength: length })),
      { minLength: species, maxLength: species },
    ),
  );

test('it finds what brute force over all trees finds, and its tree is perfect', { tags: ['slow'] }, () =>
  fc.assert(
    fc.asyncProperty(
      matrices,
      schedules(4),
      fc.constantFrom('steal', 'push'),
      async (sequences, options, balance) => {
        const { maximal, tree, complete } = await findings(sequences, { balance }, options);
        expect(maximal).toEqual(bruteForce(sequences).sort(largestFirst));
        expect([compatibleColumns(parseNewick(tree), sequences), complete]).toEqual([maximal[0], true]);
        expect(tree.match(/\d+/g).sort()).toEqual(alignmentOf(sequences).names);
      },
    ),
    { numRuns: Number(process.env.RUNS ?? 200) },
  ),
);

test('the store of successes answers as a search through all its sets does', () => {
  const subsets = fc.subarray(range(40));
  fc.assert(
    fc.property(fc.constantFrom(0, 1, 33, 1024, 2100), fc.integer(), (count, seed) => {
      const sets = fc.sample(fc.subarray(range(40), { maxLength: 12 }), { seed, numRuns: count });
      const index = new SupersetIndex(40);
      for (const set of sets) index.add(pack(set, 40));
      for (const wanted of [
        [],
        ...sets.filter((_, i) => i % 31 === 0),
        ...fc.sample(subsets, { seed, numRuns: 50 }),
      ])
        expect(index.hasSupersetOf(wanted)).toBe(sets.some((set) => wanted.every((x) => set.includes(x))));
    }),
    { numRuns: 20 },
  );
});

test('characters that fit pairwise may not fit together', async () => {
  const sequences = ['000', '011', '110', '202', '122'];
  const { maximal } = await findings(sequences);
  expect(bruteForce(sequences).sort()).toEqual(maximal);
  expect(maximal).toEqual([
    [1, 2],
    [1, 3],
    [2, 3],
  ]);
});

test('gaps are a state or missing, ambiguity is missing, and U is T', async () => {
  const largest = async (second, gaps) => {
    const sequences = [...'AACC'].map((first, i) => first + second[i]);
    return (await findings(sequences, { gaps })).maximal[0].length;
  };
  expect([
    await largest('A-A-'),
    await largest('A-A-', 'missing'),
    await largest('ANAN'),
    await largest('ARAR'),
    await largest('ATAU'),
  ]).toEqual([1, 2, 2, 2, 1]);
});

describe.skipIf(!hasData)('public data', { tags: ['slow'] }, () => {
  const run = (name, ...args) => json('phylogeny', dataFile('phylogeny', name), ...args);

  test("PHYLIP's examples have their known answers", async () => {
    expect((await run('clique.infile')).maximal[0]).toEqual([1, 2, 3, 6]);
    expect((await run('dnacomp.infile')).maximal[0]).toHaveLength(11);
  });

  test.each([
    ['primates.dna', 14, 232, 'Squir Monk'],
    ['woodmouse.fasta', 15, 965, 'No305'],
    ['primates.nex', 12, 898, 'Saimiri_sciureus'],
    ['horses.phy', 10, 40, 'M. secundu'],
    ['interlaced.phy', 3, 384, 'CATH_HUMAN'],
  ])('%s is read and searched', async (name, species, length, member) => {
    const { names, sequences } = readAlignment(dataFile('phylogeny', name));
    expect([names.length, sequences[0].length, names.includes(member)]).toEqual([species, length, true]);
    const { maximal, tree } = await run(name, '--characters', '1-40');
    const numbered = tree.replace(/'[^']*'|[^(),;]+/g, (label) => names.indexOf(label.replaceAll("'", '')));
    const cleaned = sequences.map((sequence) =>
      sequence.slice(0, 40).replaceAll('N', name.endsWith('fasta') ? '?' : 'N'),
    );
    expect(compatibleColumns(parseNewick(numbered), cleaned)).toEqual(maximal[0]);
  });

  test('a time limit ends the search with what it has', async () => {
    expect(await run('primates.nex', '--time-limit', 1)).toMatchObject({ complete: false });
    expect(
      (await multipol('phylogeny', dataFile('phylogeny', 'primates.nex'), '--time-limit', 0)).stdout,
    ).toContain('INCOMPLETE');
  });
});

describe('files', () => {
  const { write } = scratchFolder();

  test.each([
    '2 6\nant       ACGTAC\nbee       AC-TAA\n',
    '2 6\r\nant acg\r\ntac\r\nbee ..-\r\ntaa\r\n',
    ' 2 6\nant ACG\nbee AC-\n\n TAC\n TAA\n',
    '>ant\nACG\ntac\n; note\n>bee\nAC-TAA',
    "#nexus [a [nested;\n] note]\nbegin data; dimensions ntax=2 nchar = 6;\nformat gap=! matchchar=+ interleave;\nmatrix\n'ant' ACG\nbee ++!\nant TAC [6]\nbee TAA;\nend;",
  ])('%j is read', (text) => {
    expect(readAlignment(write('species', text))).toMatchObject({
      names: ['ant', 'bee'],
      sequences: ['ACGTAC', 'AC-TAA'],
    });
  });

  test('names may be long, or have ten columns with spaces', () => {
    expect(readAlignment(write('species', '2 2\nHomo_sapiens AC\nPan AG\n')).names).toEqual([
      'Homo_sapiens',
      'Pan',
    ]);
    expect(readAlignment(write('species', '2 2\nH. sapiensAC\nPan       AG\n')).names).toEqual([
      'H. sapiens',
      'Pan',
    ]);
  });

  test.each([
    ['3 2\nant AC\nbee AG\n', ':1: 3 species were announced, but there are 2'],
    ['2 2\nant AC\nbee A\n', ':3: "bee" has 1 characters, where 2 were expected'],
    ['>ant\nAC\n>ant\nAG\n', ':3: two species are named "ant"'],
    ['>ant\nA$\n', ':1: the sequence of "ant" has the symbol "$"'],
    [
      '#NEXUS\nbegin data; dimensions ntax=1 nchar=2;\nmatrix ant AC\n',
      ':3: the file ends before the semicolon',
    ],
    ['#NEXUS\nformat datatype=continuous;\nmatrix ant 1.5;', ':3: the data type continuous'],
    ['CLUSTAL W\n', ':1: expected PHYLIP'],
  ])('%j is refused', (text, message) => {
    expect(() => readAlignment(write('species', text))).toThrow(`species${message}`);
  });

  test('the command selects columns, and quotes names in the tree', async () => {
    const file = write('four.fasta', ">it's (a)\nAAA\n>b\nACA\n>c\nCAC\n>d\nCCC\n");
    expect(await json('phylogeny', file)).toMatchObject({
      maximal: [[1, 3], [2]],
      tree: "(('it''s (a)',b),c,d);",
    });
    expect((await json('phylogeny', file, '--characters', '2-3')).maximal).toEqual([[2], [3]]);
    expect(await refusal('phylogeny', file, '--characters', '1-4')).toContain('no character 4');
  });
});
