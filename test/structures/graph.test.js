import fc from 'fast-check';
import { codec, Graph } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { contentsOf } from '../support/graphs.js';
import { kernelKinds, withKernels } from '../support/kernels.js';
import { forAll, range, rejection, schedules, total } from '../support/schedules.js';

const NAMES = {
  dense: (n) => n,
  sparse: (n) => n * 24_000_001,
  huge: (n) => BigInt(n) << 60n,
  mixed: (n) => [n, `${n}`, `0${n}`, `é${n}`, `\ud800${n}`, `\ud801${n - 1}`, '', -n][n % 8],
};

const lists = fc.array(fc.tuple(fc.nat(40), fc.nat(40), fc.integer({ min: -3, max: 9 })), {
  maxLength: 90,
  size: 'max',
});
const shapes = fc.record(
  {
    undirected: fc.boolean(),
    weighted: fc.boolean(),
    loops: fc.constantFrom('keep', 'drop'),
    repeats: fc.constantFrom('keep', 'drop'),
    only: fc.constantFrom('out', 'in'),
  },
  { requiredKeys: [] },
);

/** What `contentsOf` should give. */
function modelOf(list, { undirected, weighted, loops, repeats, vertices }, direction) {
  const names =
    vertices === undefined
      ? [...new Set(list.flatMap(([a, b]) => [String(a), String(b)]))]
      : range(vertices).map(String);
  const numbers = new Map(names.map((name, number) => [name, number]));
  const rows = names.map(() => []);
  const add = (a, b, weight) => {
    const earlier = repeats === 'drop' ? rows[a].find((edge) => edge[1] === b) : undefined;
    if (earlier === undefined) rows[a].push([a, b, weighted ? weight : undefined]);
    else if (weighted) earlier[2] = Math.min(earlier[2], weight);
  };
  for (const [from, to, weight] of list) {
    const [a, b] = [from, to].map((name) => numbers.get(String(name)));
    if (a === b && loops === 'drop') continue;
    if (undirected || direction === 'out') add(a, b, weight);
    if (undirected ? a !== b : direction === 'in') add(b, a, weight);
  }
  return { names, edges: rows.flat() };
}

/** Rank 0 adds the first share, and so on. Half of a share goes in one by one. */
async function build(rank, list, options) {
  const graph = new Graph(rank, options);
  const own = list.slice(...[rank.id, rank.id + 1].map((id) => Math.floor((list.length * id) / rank.size)));
  const rest = own.splice(own.length >> 1);
  for (const [from, to, weight] of own) graph.addEdge(from, to, options.weighted ? weight : undefined);
  graph.addEdges(...[0, 1, 2].slice(0, options.weighted ? 3 : 2).map((at) => rest.map((edge) => edge[at])));
  await graph.build();
  return graph;
}

async function expectModel(schedule, list, options) {
  const directions = options.only ? [options.only] : ['out', 'in'];
  const main = async (rank) => {
    const graph = await build(rank, list, options);
    const contents = [];
    for (const direction of directions) contents.push(await contentsOf(graph, direction));
    const found = contents[0].names.slice(0, 50).map((name) => graph.localNumbers[graph.findLocal(name)]);
    for (const [vertex, number] of graph.localNumbers.entries())
      expect(graph.locate(number)).toEqual({ owner: rank.id, vertex });
    return { contents, found, sizes: [graph.vertexCount, graph.edgeCount, graph.findLocal('none')] };
  };
  const results = await simulate(main, schedule);
  const models = directions.map((direction) => modelOf(list, options, direction));
  expect(JSON.stringify(results[0].contents)).toBe(JSON.stringify(models));
  expect(results.at(-1).sizes).toEqual([models[0].names.length, models[0].edges.length, undefined]);
  for (const number of results[0].found.keys())
    expect(results.flatMap(({ found }) => found[number] ?? [])).toEqual([number]);
}

test('a graph has the vertices and the rows of a sequential model', () =>
  forAll(
    schedules(6),
    kernelKinds,
    lists,
    shapes,
    fc.constantFrom(...Object.keys(NAMES), 'counted'),
    (schedule, kind, list, shape, naming) => {
      const nameOf = NAMES[naming] ?? ((n) => [n, String(n), BigInt(n)][n % 3]);
      const named = list.map(([a, b, weight]) => [nameOf(a), nameOf(b), weight]);
      const options = naming === 'counted' ? { ...shape, vertices: 45 } : shape;
      return withKernels(kind, () => expectModel(schedule, named, options));
    },
  ));

const scattered = (i, limit) => Math.floor(limit * ((Math.imul(i, i + 0x9e3779b1) >>> 0) / 2 ** 32) ** 3);

test.each([
  ['dense', { undirected: true, weighted: true, repeats: 'drop' }, 0],
  ['sparse', { weighted: true }, 1],
  ['mixed', { only: 'in', loops: 'drop' }, 2],
])(
  'a graph of many pages and buckets has them too, with %s names',
  { tags: ['slow'] },
  (naming, options, seed) => {
    const nameOf = (n) => (naming === 'sparse' ? n * 20_011 : NAMES[naming](n));
    const list = range(60_000).map((i) => [
      nameOf(scattered(2 * i, 40_000)),
      nameOf(scattered(2 * i + 1, 40_000)),
      i % 7,
    ]);
    return expectModel({ ranks: 3, seed }, list, options);
  },
);

test('a column of text gives the names that its strings would', async () => {
  const texts = ['7', '07', 'Zoe\u0308', 'Zoë', '1234567890', '0'];
  const lengths = texts.map((text) => Buffer.byteLength(text));
  const offsets = Int32Array.from(range(7), (i) => 1 + total(lengths.slice(0, i)));
  const main = async (rank) => {
    const graph = new Graph(rank);
    if (rank.id === 1)
      graph.addEdges(
        { length: 6, bytes: Buffer.from(`_${texts.join('')}`), offsets },
        [7, 7, 7, 7, 1234567890, 0],
      );
    await graph.build();
    return (await contentsOf(graph)).names;
  };
  expect((await simulate(main, { ranks: 3 }))[0]).toEqual(['7', '07', 'Zoe\u0308', '1234567890', '0']);
});

test('a message comes to its vertex', () =>
  forAll(schedules(5), lists, async (schedule, list) => {
    const main = async (rank) => {
      const graph = await build(rank, list, {});
      const { offsets, neighbours } = graph.localEdges();
      const heard = [];
      const greet = graph.handler(codec.string, (v, from) => heard.push(`${from} ${graph.localName(v)}`));
      await rank.forEach(graph.localCount, (v) => {
        for (let e = offsets[v]; e < offsets[v + 1]; e++) greet.send(neighbours[e], graph.localName(v));
      });
      await rank.sync();
      return heard;
    };
    expect((await simulate(main, schedule)).flat().sort()).toEqual(list.map(([a, b]) => `${a} ${b}`).sort());
  }));

/** For each rank, its edges and the elements of all its arrays, where ranks share no memory. */
function sharesOf(ranks, edgeAt, edges) {
  const main = async (rank) => {
    const graph = new Graph(rank, { undirected: true });
    for (let i = 0; i < edges / ranks; i++) graph.addEdge(...edgeAt((rank.id * edges) / ranks + i));
    await graph.build();
    const values = graph.values(Uint8Array);
    await values.validate();
    const { offsets, neighbours } = graph.localEdges();
    return { edges: neighbours.length, elements: offsets.length + neighbours.length + values.seen.length };
  };
  return simulate(main, { ranks, seed: 0 });
}

test('ranks get about equal numbers of edges, however skewed the degrees are', async () => {
  const shares = await sharesOf(5, (i) => [scattered(2 * i, 5000), scattered(2 * i + 1, 5000)], 100_000);
  for (const { edges } of shares) expect(Math.abs(edges / 40_000 - 1)).toBeLessThan(0.2);
});

test("a rank's part falls as ranks are added, also with a hub", async () => {
  const degree = 30_000;
  const edgeAt = (i) => (i < 8 * degree ? [i, i + 1] : ['hub', 8 * (i - 8 * degree)]);
  const largest = [];
  for (const ranks of [1, 2, 4, 16])
    largest.push(Math.max(...(await sharesOf(ranks, edgeAt, 9 * degree)).map(({ elements }) => elements)));
  expect(largest[1]).toBeLessThan(0.6 * largest[0]);
  expect(largest[2]).toBeLessThan(0.6 * largest[1]);
  expect(largest[3]).toBeLessThan(0.4 * largest[2]);
});

test.each([
  [{ loops: 'no' }, () => {}, /loops is 'keep' or 'drop', not 'no'/],
  [{ vertices: -1 }, () => {}, /vertices must be a whole number/],
  [{ vertices: 2 }, (graph) => graph.addEdge(0, 2), /A vertex must be a whole number from 0 to 1, not 2/],
  [{ vertices: 9 }, (graph) => graph.addEdge(0, '07'), /from 0 to 8, not '07'/],
  [{}, (graph) => graph.addEdges([[0, 1]]), /a column for each end, and 'to' must be an array/],
  [{}, (graph) => graph.addEdge(0.5, 1), /a string, a bigint or a safe integer, not 0.5/],
  [{}, (graph) => graph.addEdge(0, 1, 5), /give it the option weighted/],
  [{ weighted: true }, (graph) => graph.addEdge(0, 1), /needs a number as its weight, not undefined/],
  [{ weighted: true }, (graph) => graph.addEdges([0], [1], [NaN]), /needs a number as its weight, not NaN/],
  [{}, (graph) => graph.addEdges([0, 1], [1]), /one length, not of 2 and 1/],
  [{}, (graph) => graph.localEdges(), /is not built yet/],
  [{}, (graph) => graph.build().then(() => graph.addEdge(0, 1)), /cannot change after that/],
  [{}, (graph) => graph.build().then(() => graph.localName(0)), /There is no vertex 0/],
  [{ only: 'out' }, (graph) => graph.build().then(() => graph.localEdges('in')), /made with only: 'out'/],
])('with %j, misuse is refused: %s', async (options, use, message) =>
  expect((await rejection(simulate((rank) => use(new Graph(rank, options)), { ranks: 1 }))).message).toMatch(
    message,
  ),
);

test('ranks that give a graph different options are misaligned', async () => {
  const main = (rank) => new Graph(rank, { undirected: rank.id === 0, vertices: 9 }).build();
  expect((await rejection(simulate(main, { ranks: 2 }))).name).toBe('AlignmentError');
});
