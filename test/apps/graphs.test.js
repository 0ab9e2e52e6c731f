import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { kronecker } from '../../dist/apps/graphs/generators.js';
import main from '../../dist/apps/graphs/program.js';
import { json, multipol, refusal, scratchFolder } from '../support/commands.js';
import { dataFile, hasData } from '../support/data.js';
import { forAll, range, schedules, total } from '../support/schedules.js';
import { read } from './readers.js';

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

/** Runs a command's program on a list of edges, and gives its summary, with the values that it has written by name. */
async function analyse(input, edges, options) {
  const file = folder.write('graph', edges.map(([from, to]) => `${from} ${to}\n`).join(''));
  const args = [JSON.stringify({ file, format: 'edges', header: false, output, ...input })];
  const [summary] = await simulate(main, { ...options, args });
  const rows = () => readFileSync(output, 'utf8').trimEnd().split('\n').slice(1);
  return { ...summary, values: () => rows().map((row) => row.split(',').map((cell) => Number(cell || NaN))) };
}

const namesIn = (edges) => [...new Set(edges.flatMap(([from, to]) => [from, to]))];

/** By name, the other vertices that an edge joins it to. */
function neighboursIn(edges) {
  const sets = new Map(namesIn(edges).map((name) => [name, new Set()]));
  for (const [a, b] of edges) if (a !== b) sets.get(a).add(b) && sets.get(b).add(a);
  return sets;
}

/** Takes away a vertex of the least degree until none is left. */
function coresOf(edges) {
  const [sets, cores] = [neighboursIn(edges), new Map()];
  for (let k = 0; sets.size > 0;) {
    const [name, others] = [...sets].reduce((a, b) => (a[1].size <= b[1].size ? a : b));
    cores.set(name, (k = Math.max(k, others.size)));
    for (const other of others) sets.get(other).delete(name);
    sets.delete(name);
  }
  return cores;
}

const denseLists = fc.array(fc.tuple(fc.nat(11), fc.nat(11)), { minLength: 1, maxLength: 70, size: 'max' });

test('pagerank agrees with a dense matrix', () =>
  forAll(
    schedules(4),
    denseLists,
    fc.nat(6),
    fc.constantFrom(0, 0.85, 1),
    async (options, edges, rounds, damping) => {
      const names = namesIn(edges);
      const chance = (v, w) => {
        const own = edges.filter(([from]) => from === v);
        return own.length === 0 ? 1 / names.length : own.filter(([, to]) => to === w).length / own.length;
      };
      const step = (scores) =>
        names.map(
          (w) =>
            (1 - damping) / names.length + damping * total(names.map((v, i) => chance(v, w) * scores[i])),
        );
      const expected = range(rounds).reduce(
        step,
        names.map(() => 1 / names.length),
      );
      const { values, top } = await analyse({ algorithm: 'pagerank', rounds, damping }, edges, options);
      expect(values()).toEqual(names.map((name, i) => [name, expect.closeTo(expected[i], 12)]));
      const highest = values()
        .sort((a, b) => b[1] - a[1])
        .slice(0, 10);
      expect(top).toEqual(highest.map(([name, score]) => ({ vertex: String(name), score })));
    },
  ));

test('triangles agrees with trying all triples', () =>
  forAll(schedules(4), denseLists, async (options, edges) => {
    const sets = neighboursIn(edges);
    const later = (v) => [...sets.get(v)].filter((other) => other > v);
    const triples = namesIn(edges).flatMap((a) =>
      later(a).flatMap((b) => later(b).filter((c) => sets.get(a).has(c))),
    );
    expect((await analyse({ algorithm: 'triangles' }, edges, options)).triangles).toBe(triples.length);
  }));

test('kcore agrees with taking away one vertex at a time', () =>
  forAll(schedules(4), fc.oneof(denseLists, edgeLists), async (options, edges) => {
    const expected = coresOf(edges);
    const { values, cores } = await analyse({ algorithm: 'kcore' }, edges, options);
    expect(values()).toEqual(namesIn(edges).map((name) => [name, expected.get(name)]));
    expect(cores).toEqual(cores.map((_, k) => [...expected.values()].filter((core) => core === k).length));
    expect(total(cores)).toBe(expected.size);
  }));

test.each([0, 1])('bfs corrects the levels that a rank has gone ahead with, on seed %i', async (seed) => {
  // A mesh with holes has many narrow levels, and the shortest way to a vertex often leads through another rank.
  const side = 120;
  const edges = range(side * side)
    .flatMap((v) => [
      ...(v % side < side - 1 ? [[v, v + 1]] : []),
      ...(v < side * (side - 1) ? [[v, v + side]] : []),
    ])
    .filter((_, i) => i < 2 * side || Math.imul(i * i, 0x9e3779b1) >>> 28 < 10);
  const [sets, levels] = [neighboursIn(edges), new Map([[0, 0]])];
  for (const [v, level] of levels) for (const u of sets.get(v)) if (!levels.has(u)) levels.set(u, level + 1);
  const { values } = await analyse({ algorithm: 'bfs', undirected: true }, edges, { ranks: 3, seed });
  expect(values()).toEqual(namesIn(edges).map((name) => [name, levels.get(name) ?? NaN]));
});

test("Kronecker's graph has the degrees that its odds give, on any number of ranks", async () => {
  const [{ edges, draw }, from, to] = [kronecker(10, 1), new Int32Array(2 ** 14), new Int32Array(2 ** 14)];
  range(edges).forEach((edge) => draw(edge, from, to, edge));
  // A vertex with k bits set has the share 0.76^(10 - k) 0.24^k of either end, and the hub has none set.
  for (const ends of [from, to]) {
    const degrees = range(1024)
      .map((v) => ends.filter((end) => end === v).length)
      .sort((a, b) => b - a);
    expect(degrees[0] / edges / 0.76 ** 10).toBeCloseTo(1, 0.7);
    expect(total(degrees.slice(1, 11)) / edges / (10 * 0.76 ** 9 * 0.24)).toBeCloseTo(1, 0.7);
  }
  expect(from.filter((v, i) => v === to[i]).length / edges / 0.62 ** 10).toBeCloseTo(1, 0.3);
  const args = [JSON.stringify({ algorithm: 'kcore', kronecker: 10, seed: 1 })];
  const [[one], [three]] = [
    await simulate(main, { ranks: 1, args }),
    await simulate(main, { ranks: 3, args }),
  ];
  expect(three).toEqual({ ...one, vertices: 1024, seconds: three.seconds });
});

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
  const edges = read.edges(folder.write('list', text));
  expect(edges.map(({ from, to, weight }) => `${from} ${to} ${weight}`).join()).toBe(expected);
});

test.each([
  ['a,b\n,2\n2,3\n', 'list:2: an edge needs two vertices'],
  ['x1,2\n2,3\n3,4\n', 'list:1: this may be a header or an edge'],
  ['weight,from,to\n1,1,2\n#DIV/0!,2,3\n', 'list:3: the weight'],
  ['weight,from,to\n1,1,2\n#N/A,2,3\n', 'list:3: the weight'],
])('no row of %j is dropped in silence', (text, message) => {
  expect(() => read.edges(folder.write('list', text))).toThrow(message);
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

  // SNAP publishes its graphs' triangles. Zachary's club has 45.
  test.each([
    ['karate.mtx', 45],
    ['email-Eu-core.txt', 105_461],
    ['CA-GrQc.txt', 48_260],
  ])('%s has its published triangles', async (name, triangles) =>
    expect(await json('triangles', dataFile('graphs', name), '-n', 3)).toMatchObject({ triangles }),
  );

  test('the club has its known cores, and its two leaders the highest scores', async () => {
    expect((await json('kcore', dataFile('graphs', 'karate.mtx'))).cores).toEqual([0, 1, 11, 12, 10]);
    const { top } = await json('pagerank', dataFile('graphs', 'karate.mtx'), '--rounds', 100);
    expect(top.slice(0, 2)).toEqual([
      { vertex: '34', score: expect.closeTo(0.1009, 4) },
      { vertex: '1', score: expect.closeTo(0.097, 4) },
    ]);
  });
});
