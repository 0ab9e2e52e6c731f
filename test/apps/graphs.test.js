import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { readEdgeList } from '../../dist/apps/graphs/edge-list.js';
import main from '../../dist/apps/graphs/program.js';
import { TextFile } from '../../dist/io/text/text-file.js';
import { json, multipol, refusal, scratchFolder } from '../support/commands.js';
import { dataFile, hasData } from '../support/data.js';
import { forAll, range, schedules } from '../support/schedules.js';

const folder = scratchFolder();
const output = join(folder.path, 'result.csv');

/** Bellman and Ford: relax every edge until nothing changes. */
function distancesFrom(source, edges) {
  const distances = new Map([[source, 0]]);
  for (let changed = true; changed;) {
    changed = edges.some(
      ([from, to, weight]) =>
        distances.get(from) + weight < (distances.get(to) ?? Infinity) &&
        distances.set(to, distances.get(from) + weight),
    );
  }
  return distances;
}

const edgeLists = fc.array(fc.tuple(fc.nat(25), fc.nat(25), fc.constantFrom(0, 0.1, 0.7, 1, 3, 50)), {
  minLength: 1,
  maxLength: 45,
  size: 'max',
});

test.each(['bfs', 'sssp', 'components'])('%s matches a sequential algorithm on random graphs', (algorithm) =>
  forAll(
    schedules(5),
    edgeLists,
    fc.boolean(),
    fc.boolean(),
    fc.constantFrom(undefined, 0.05, 100),
    async (options, list, undirected, asMatrix, delta) => {
      const edges = list.map(([from, to, weight]) => [
        ...[from, to].map((n) => (asMatrix ? `${n + 1}` : `v${n * 1000}`)),
        weight,
      ]);
      const names = asMatrix
        ? range(26).map((n) => `${n + 1}`)
        : [...new Set(edges.flatMap(([from, to]) => [from, to]))];
      const head = asMatrix ? `%%MatrixMarket matrix coordinate real general\n26 26 ${edges.length}\n` : '';
      const file = folder.write('graph', head + edges.map((edge) => edge.join(' ')).join('\n'));
      const [summary] = await simulate(main, {
        ...options,
        args: [JSON.stringify({ algorithm, file, undirected, delta, output })],
      });

      const both =
        undirected || algorithm === 'components'
          ? [...edges, ...edges.map(([from, to, weight]) => [to, from, weight])]
          : edges;
      const arcs = both.map(([from, to, weight]) => [from, to, algorithm === 'sssp' ? weight : 1]);
      const firsts = names.map((name) => names.find((other) => distancesFrom(name, arcs).has(other)));
      const reached = distancesFrom(names[0], arcs);
      const valueOf = (name, i) =>
        algorithm === 'components' ? [...new Set(firsts)].indexOf(firsts[i]) + 1 : (reached.get(name) ?? '');
      expect(readFileSync(output, 'utf8').trimEnd().split('\n').slice(1)).toEqual(
        names.map((name, i) => `${name},${valueOf(name, i)}`),
      );
      expect(summary).toMatchObject({
        vertices: names.length,
        ...(algorithm === 'components' ? { components: new Set(firsts).size } : { reached: reached.size }),
      });
    },
  ),
);

test.each([
  ['# SNAP\n1\t2\n2\t3\n', '1 2 1,2 3 1'],
  ['a b\n1 2\n2 3', '1 2 1,2 3 1'],
  ['My big graph\nFrom;To;Km\n1;2;0,5\n2;3;2\n', '1 2 0.5,2 3 2'],
  ['Source,Target\n"New York",Oslo\nOslo,Rome\n', 'New York Oslo 1,Oslo Rome 1'],
  ['Roads\ncity,other,km\nAmes,Oslo,3\nOslo,Rome,4\n', 'Ames Oslo 3,Oslo Rome 4'],
  ['ann,bob\nbob,cy\n', 'ann bob 1,bob cy 1'],
  ['weight,target,source\n5,2,1\n6,3,2\n', '1 2 5,2 3 6'],
  ['id,from,to\n7,1,2\n8,2,3\n', '1 2 1,2 3 1'],
  ['a,b\nx1,2\n2,3\n3,4\n', 'x1 2 1,2 3 1,3 4 1'],
])('the list %j is read', (text, expected) => {
  const edges = [...readEdgeList(new TextFile(folder.write('list', text)), {}, () => {})];
  expect(edges.map(({ from, to, weight }) => `${from} ${to} ${weight}`).join()).toBe(expected);
});

test.each([
  ['a,b\n,2\n2,3\n', 'list:2: an edge needs two vertices'],
  ['x1,2\n2,3\n3,4\n', 'list:1: this may be a header or an edge'],
  ['weight,from,to\n1,1,2\n#DIV/0!,2,3\n', 'list:3: the weight'],
  ['weight,from,to\n1,1,2\n#N/A,2,3\n', 'list:3: the weight'],
])('no row of %j is dropped in silence', (text, message) => {
  expect(() => [...readEdgeList(new TextFile(folder.write('list', text)), {}, () => {})]).toThrow(message);
});

test('the commands refuse what they cannot use, and keep names as text', { tags: ['slow'] }, async () => {
  const file = folder.write('edges.csv', '=cmd(),b,2\nb,"c,d",-1\n');
  expect(await refusal('sssp', file)).toContain('edges.csv:2: the weight -1 is negative');
  expect(await refusal('bfs', file, '--source', 'z')).toContain('no vertex "z"');
  expect(await refusal('bfs', folder.write('cut.txt', '1 2\n3\n'))).toContain(
    'cut.txt:2: an edge needs two vertices',
  );
  expect((await multipol('bfs', file, '--output', output)).stdout).toContain(
    '3 vertices reached from "=cmd()"',
  );
  expect(readFileSync(output, 'utf8')).toBe(`vertex,level\n'=cmd(),0\nb,1\n"c,d",2\n`);
  expect(await json('components', file, '--header')).toMatchObject({ vertices: 2 });
});

test('a long path takes the components no more than a few steps for each vertex', async () => {
  const file = folder.write(
    'path.mtx',
    `%%MatrixMarket matrix coordinate pattern general\n20000 20000 19999\n${range(19999)
      .map((i) => `${i + 1} ${i + 2}`)
      .join('\n')}`,
  );
  const counted = async (rank, args) => [(await main(rank, args))?.components, rank.statistics.messagesSent];
  const [[components, messages]] = await simulate(counted, {
    args: [JSON.stringify({ algorithm: 'components', file })],
  });
  expect(components).toBe(1);
  expect(messages).toBeLessThan(40 * 20000);
});

describe.skipIf(!hasData)('public graphs', { tags: ['slow'] }, () => {
  test.each([
    ['karate.mtx', 34, 1, 34],
    ['jagmesh7.mtx', 1138, 1, 1138],
    ['west0067.mtx', 67, 1, 67],
    ['email-Eu-core.txt', 1005, 20, 986],
    ['CA-GrQc.txt', 5242, 355, 4158],
  ])('%s has its known components', async (name, vertices, components, largest) => {
    expect(await json('components', dataFile('graphs', name), '-n', 3)).toMatchObject({
      vertices,
      components,
      largest,
    });
    expect((await json('bfs', dataFile('graphs', name), '--undirected')).reached).toBe(largest);
  });
});
