// For each structure, a correct program and typical wrong ones. The simulator says which is which, and the checker must agree.
import { join } from 'node:path';
import * as multipol from 'multipol';
import * as io from 'multipol/io';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/commands.js';
import { findingsAmong, verdictsOf } from './verdicts.js';

/** Each has statements that its programs start with, the rest of a correct one, and the rests of wrong ones. */
const STRUCTURES = {
  'share of a table': {
    start: `const table = pass(new HashTable(rank, { key: u32, value: u32 })); table.insert(id, id);`,
    correct: `await table.share(async (all) => { const { get } = all; for (let i = 0; i < all.size; i++) if (get(i)) await b(); });
      try { await table.share(() => { if (id) throw new Error(); }); } catch {} await b();`,
    wrong: [
      'if (id === 0) await table.share(() => {});',
      'await table.share(async (all) => { if (all.get(id)) await b(); });',
      'await table.share(async ({ get }) => { if ([id].map(get)[0]) await b(); });',
      'try { await table.share(() => { if (id) throw new Error(); }); await b(); } catch {}',
    ],
  },
  'share of an array': {
    start: `const array = pass(new GlobalArray(rank, { type: Int32Array, length: 4 })); array.store(id, id);`,
    correct:
      'await array.share(async (all) => { for (const x of all) if (x) await b(); }); if (array.length) await b();',
    wrong: [
      'await array.share(async (all) => { if (all[id]) await b(); });',
      'if (id) await array.pointer(0).array.sync();',
    ],
  },
  replicate: {
    correct: 'if ((await replicate(rank, Int32Array, id + 1, (a) => a.fill(id + 1)))[0]) await b();',
    wrong: ['await replicate(rank, Int32Array, 1, () => b());'],
  },
  Multimap: {
    start:
      'const map = pass(new Multimap(rank, { key: u32, value: u32 })); map.add(1, id); await map.sync();',
    correct: 'for (let i = await map.size(); i > 0; i--) await rank.broadcast(map.localSize, map.owner(i));',
    wrong: [
      'for (const _ of map.localGroups()) await b();',
      'if (map.localSize > 0) await map.size();',
      'if ((await map.get(id)).length) await map.freeze();',
    ],
  },
  'Graph and VertexValues': {
    start: `const graph = pass(new Graph(rank)); if (id === 0) graph.addEdge('a', 'b'); await graph.build();
      const levels = graph.values(Int32Array, { initial: 9 }), a = graph.findLocal('a');
      if (a !== undefined) levels.update(a, 'min', 0);`,
    correct: `do await levels.changed(); while (levels.updateCount > 0);
      for (let v = 0; v < graph.vertexCount; v++) await rank.broadcast(v, graph.locate(v).owner);
      if (graph.edgeCount > graph.rank.size || !graph.undirected) await levels.validate();`,
    wrong: [
      'while ((await levels.changed()).length > 0);',
      'for (let v = 0; v < graph.localCount; v++) await b();',
      'if (a !== undefined) await levels.validate();',
      'if (id === 0) graph.values(Float64Array); await graph.values(Int32Array).validate();',
      'if (id === 0) graph.handler(u32, () => {}); await graph.values(Int32Array).validate();',
    ],
  },
  DisjointSets: {
    start: 'const sets = pass(new DisjointSets(rank, { elements: 4 })); sets.union(0, 1);',
    correct: 'await sets.labels(id ? [] : [1]); for (let i = 0; i < sets.elements; i++) await b();',
    wrong: ['if (id === 0) await sets.labels([1]);', 'if ((await sets.labels([id]))[0]) await b();'],
  },
  parallelFor: {
    correct: `if (await parallelFor(rank, 2 * rank.size, (i, stop) => i === id && stop(i))) await b();
      try { await parallelFor(rank, 9, (i) => { if (i === 4) throw new Error(); }); await b(); } catch {}`,
    wrong: [
      'if (id === 0) await parallelFor(rank, 9, () => {});',
      'await parallelFor(rank, 9 + id, () => {});',
      'await (id ? parallelFor(rank, 8, () => {}) : parallelFor(rank, 9, () => {}));',
      'await parallelFor(rank, 1, () => b());',
      'let calls = 0; await parallelFor(rank, 1, () => calls++); if (calls) await b();',
    ],
  },
  forkJoin: {
    start: 'const codecs = { task: u32, result: u32 };',
    correct: `const depth = await forkJoin(rank, 3 + id, codecs, function* (n) { return n && 1 + (yield [n - 1])[0]; });
      for (let i = 0; i < depth; i++) await b();`,
    wrong: [
      'if (id === 0) await forkJoin(rank, 1, codecs, function* () { return 0; });',
      'let tasks = 0; await forkJoin(rank, 1, codecs, function* () { return tasks++; }); if (tasks) await b();',
    ],
  },
  Incumbent: {
    start: `const incumbent = pass(new Incumbent(rank, { goal: 'min' })); incumbent.offer(9 - id);`,
    correct: 'if ((await incumbent.best())?.value < 8) await b();',
    wrong: ['if (id === 0) await incumbent.best();', 'if (incumbent.bound === 9 - id && id) await b();'],
  },
  SharedCache: {
    start: 'const options = { key: u32, value: u32, entries: 64 };',
    correct:
      'const cache = pass(new SharedCache(rank, options)); if (!cache.get(id)) cache.set(id, 1); await b();',
    wrong: [
      'if (id === 0) new SharedCache(rank, options); await new Snapshot(rank).sync();',
      'const cache = pass(new SharedCache(rank, options)); cache.set(1, 1); if (!cache.get(id)) await b();',
    ],
  },
  EventSimulation: {
    start: `const world = pass(new EventSimulation(rank, { entities: 3, event: u32, lookahead: 1 }));
      if (id === 0) world.schedule(0, 2, 0);`,
    correct: `while ((await world.run(() => {}, { until: world.now + 1 })) < Infinity) await b();
      await world.run(() => {}); if (world.now < world.entities) await b();`,
    wrong: [
      'await world.run(() => {}, { until: 5 + id });',
      'const options = { until: 5 + id }; await world.run(() => {}, options);',
      'await world.run(() => {}); if (world.localStatistics.events) await b();',
      'let last = 0; await world.run(() => { last = world.now; }); if (last) await b();',
    ],
  },
  TaskStealer: {
    start: 'const tasks = pass(new TaskStealer(rank, { task: u32 })); if (id === 0) tasks.add(1);',
    correct: 'await tasks.run(() => tasks.stop(), { concurrency: id + 1 });',
    wrong: ['if (tasks.localSize) await tasks.run(() => {});', 'await tasks.run(() => b());'],
  },
  RemoteQueue: {
    start: `const queue = pass(new RemoteQueue(rank, { item: u32, capacity: 9 }));
      await queue.enqueue(0, id); await queue.close();`,
    correct: 'let sum = 0; for await (const item of queue) sum += item; await rank.allReduce(sum, "sum");',
    wrong: ['for await (const _ of queue) await b();', 'await rank.forEach(queue, () => b());'],
  },
  sort: {
    correct: 'await sort(rank, new Int32Array(id)); await sort(rank, [id], u32, { by: (x) => -x });',
    wrong: [
      'if (id) await sort(rank, new Int32Array(id));',
      'for (const _ of await sort(rank, new Int32Array(id ? 0 : 1))) await b();',
    ],
  },
  readColumns: {
    start: 'const options = { codec: codec.struct({ n: u32 }) }; let rows = 0;',
    correct: `await readColumns(rank, args[0], ({ n }) => { rows += n.length; }, options);
      rows = await rank.allReduce(rows, 'sum'); if (rows) await b();`,
    wrong: [
      'await readColumns(rank, args[0], () => b(), options);',
      'await readColumns(rank, args[0], ({ n }) => { rows += n.length; }, options); if (rows) await b();',
      'try { await readColumns(rank, args[0], () => { throw new Error(); }, options); await b(); } catch {}',
    ],
  },
  readGraph: {
    correct: `try { if (pass(await readGraph(rank, args[1])).vertexCount) await b(); await readGraph(rank, args[1] + '.lost'); await b(); } catch {}`,
    wrong: [
      'if (id === 0) await readGraph(rank, args[1]);',
      'if (pass(await readGraph(rank, args[1])).localCount) await b();',
    ],
  },
  writeCsv: {
    start: 'const rows = id ? [] : [{ id }];',
    correct: 'try { await writeCsv(rank, args[2], rows); await b(); } catch {}',
    wrong: ['if (rows.length > 0) await writeCsv(rank, args[2], rows);'],
  },
};

const folder = scratchFolder();
const args = [
  folder.write('rows.csv', 'n\n1\n'),
  folder.write('edges.txt', '0 1\n'),
  join(folder.path, 'out.csv'),
];

const cases = Object.entries(STRUCTURES).flatMap(([name, { start = '', correct, wrong }]) =>
  [correct, ...wrong].map((rest, i) => ({
    title: `${name}: ${i === 0 ? 'the correct program' : rest}`,
    isCorrect: i === 0,
    body: `const { id } = rank, { u32 } = codec, b = () => rank.barrier(); ${start} ${rest}`,
  })),
);

/** In JavaScript an object loses its type on its way through `pass`. */
const LANGUAGES = [
  ['ts', '<T>(value: T) => value', "rank: import('multipol').Rank, args: string[]"],
  ['js', '(value) => value', 'rank, args'],
];
const files = cases.map(({ body }, i) =>
  LANGUAGES.map(([extension, pass, parameters]) =>
    folder.write(
      `case${i}-${extension}.${extension}`,
      `import { ${Object.keys(multipol)} } from 'multipol'; import { ${Object.keys(io)} } from 'multipol/io';
       const pass = ${pass};
       export default async function main(${parameters}) { ${body} }`,
    ),
  ),
);
const findingsIn = findingsAmong(files.flat());

function run(body) {
  const scope = { ...multipol, ...io, pass: (value) => value };
  const main = new Function(...Object.keys(scope), `return async (rank, args) => { ${body} }`)(
    ...Object.values(scope),
  );
  return simulate(main, { ranks: 3, args });
}

describe.each(cases.map((each, i) => [each.title, each, files[i]]))(
  '%s',
  { tags: ['slow'] },
  (_, { isCorrect, body }, paths) => {
    test(`is ${isCorrect ? 'accepted' : 'rejected'}, with types and without`, async () =>
      expect(await verdictsOf(paths, findingsIn)).toEqual([isCorrect, isCorrect]));

    test(isCorrect ? 'finishes' : 'fails', async () => {
      if (isCorrect) await run(body);
      else
        await expect(run(body)).rejects.toMatchObject({
          name: expect.stringMatching(/^(Alignment|Deadlock)Error$/),
        });
    });
  },
);

test('a finding names the argument that differs', { tags: ['slow'] }, async () => {
  const findingOf = (text) => findingsIn(files[cases.findIndex(({ body }) => body.includes(text))][0]);
  expect([...(await findingOf('9 + id')), ...(await findingOf('{ until: 5 + id })'))]).toMatchObject([
    { collective: 'parallelFor', condition: { text: '9 + id' }, value: { text: 'id' } },
    { collective: 'run', condition: { text: '5 + id' }, value: { text: 'id' } },
  ]);
});
