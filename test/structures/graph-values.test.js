import { cpSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { codec, DisjointSets, Graph } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { root, scratchFolder } from '../support/commands.js';
import { ascending, forAll, range, rejection, schedules } from '../support/schedules.js';

const { path: folder } = scratchFolder();

const COMBINE = {
  sum: (a, b) => a + b,
  min: Math.min,
  max: Math.max,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};

/** Vertex v has edges to v + 1 and to 7v, going round. */
async function ring(rank, vertices) {
  const graph = new Graph(rank, { vertices, only: 'out' });
  for (let v = rank.id; v < vertices; v += rank.size)
    graph.addEdges([v, v], [(v + 1) % vertices, (7 * v) % vertices]);
  await graph.build();
  return graph;
}

const targetOf = (v, which, vertices) => [v, v + 1, 7 * v][which] % vertices;
const indexOf = ({ neighbours }, v, which) => (which === 0 ? v : neighbours[2 * v + which - 1]);

const updates = fc.array(
  fc.tuple(fc.nat(19), fc.nat(2), fc.constantFrom(...Object.keys(COMBINE)), fc.nat(9)),
  { maxLength: 14 },
);

test('rounds of updates give what a sequential model does, and never act early', () =>
  forAll(
    schedules(5),
    fc.constantFrom(Int32Array, Uint32Array, Uint16Array, Float64Array, Float32Array),
    fc.array(fc.tuple(updates, fc.boolean()), { maxLength: 6 }),
    async (schedule, Type, given) => {
      const rounds = given.map(([list, validates]) => [
        list.filter(([, , op]) => !/Float/.test(Type.name) || !/or/.test(op)),
        validates,
      ]);
      const [model, touched] = [range(20).fill(5), new Set()];
      const expected = rounds.map(([list, validates]) => {
        const before = [...model];
        for (const name in COMBINE)
          for (const [v, which, op, amount] of list.filter((update) => update[2] === name)) {
            const target = targetOf(v, which, 20);
            touched.add(target);
            model[target] = COMBINE[op](model[target], amount);
          }
        // A vertex whose updates undo each other may count as changed.
        const round = { values: [...model], before, possible: [...touched] };
        if (!validates) touched.clear();
        return round;
      });
      const main = async (rank) => {
        const graph = await ring(rank, 20);
        const [edges, numbers, values] = [
          graph.localEdges(),
          [...graph.localNumbers],
          graph.values(Type, { initial: 5 }),
        ];
        let [due, made] = [[], 0];
        for (const [round, [list, validates]] of rounds.entries()) {
          const { values: after, before, possible } = expected[round];
          for (const [v, which, op, amount] of list)
            if (numbers.includes(v)) values.update(indexOf(edges, numbers.indexOf(v), which), op, amount);
          for (let i = 0; i < (rank.id + round) % 4; i++) await rank.yield();
          expect([...values.local]).toEqual(numbers.map((v) => before[v]));
          due.push(...numbers.filter((v) => before[v] !== after[v]));
          made += list.length;
          if (validates) {
            await values.validate();
            await rank.yield();
            for (const which of range(3))
              expect(numbers.map((_, v) => values.seen[indexOf(edges, v, which)])).toEqual(
                numbers.map((v) => after[targetOf(v, which, 20)]),
              );
          } else {
            const changed = Array.from(await values.changed(), (v) => numbers[v]);
            expect(new Set(changed).size).toBe(changed.length);
            expect(changed).toEqual(expect.arrayContaining(due));
            expect(possible).toEqual(expect.arrayContaining(changed));
            expect(values.updateCount).toBe(made);
            [due, made] = [[], 0];
          }
          expect([...values.local]).toEqual(numbers.map((v) => after[v]));
        }
      };
      await simulate(main, schedule);
    },
  ));

test('an update that changes nothing leaves its vertex out', async () => {
  const main = async (rank) => {
    const values = (await ring(rank, 9)).values(Float64Array, { initial: 2 });
    for (const [v, op, amount] of [
      [0, 'min', 2],
      [1, 'max', 1],
      [2, 'sum', 0],
      [3, 'min', 1],
    ])
      values.update(v, op, amount);
    return [[...(await values.changed())], [...(await values.changed())]];
  };
  expect(await simulate(main, { ranks: 1 })).toEqual([[[3], []]]);
});

test.each(Object.keys(COMBINE))('a round with more updates of %s than a log holds loses none', async (op) => {
  const [vertices, passes] = [3000, 30];
  const amountOf = (v, pass) => (Math.imul(v + 1, pass + 0x9e3779b1) >>> 20) - (op === 'sum' ? 2000 : 0);
  const model = new Uint32Array(vertices).fill(1e6);
  for (const v of range(vertices / 2))
    for (const pass of range(2 * passes))
      model[targetOf(v, pass % 3, vertices)] = COMBINE[op](
        model[targetOf(v, pass % 3, vertices)],
        amountOf(v, pass),
      );
  const main = async (rank) => {
    const graph = await ring(rank, vertices);
    const [edges, values] = [graph.localEdges(), graph.values(Uint32Array, { initial: 1e6 })];
    await rank.forEach(graph.localNumbers.entries(), ([v, number]) => {
      for (let pass = 0; number < vertices / 2 && pass < 2 * passes; pass++)
        values.update(indexOf(edges, v, pass % 3), op, amountOf(number, pass));
    });
    const changed = ascending(await values.changed());
    expect([...values.local]).toEqual(Array.from(graph.localNumbers, (number) => model[number]));
    expect(changed).toEqual(range(graph.localCount).filter((v) => values.local[v] !== 1e6));
  };
  await simulate(main, { ranks: 2, seed: op.length });
});

test('an update that a handler makes while its rank waits is applied once', () =>
  forAll(schedules(4), async (schedule) => {
    const main = async (rank) => {
      const graph = await ring(rank, 8);
      const [{ neighbours }, values] = [graph.localEdges(), graph.values(Int32Array)];
      const poke = graph.handler(codec.none, (v) => values.update(neighbours[2 * v], 'sum', 1));
      for (let round = 0; round < 6; round++) {
        for (let v = 0; v < graph.localCount; v++) poke.send(neighbours[2 * v]);
        await values.changed();
      }
      await rank.sync();
      await values.changed();
      return [...values.local];
    };
    expect((await simulate(main, schedule)).flat()).toEqual(range(8).fill(6));
  }));

/** Each rank adds other edges, so the numbers of the vertices depend on the ranks. */
async function path(rank, length, prefix = 'v') {
  const graph = new Graph(rank);
  for (let v = rank.id; v < length; v += rank.size) graph.addEdge(`${prefix}${v}`, `${prefix}${v + 1}`);
  await graph.build();
  return graph;
}

/** Counts the steps along a path, and joins its vertices in threes. A run that saves does so in the middle, and must not notice. */
async function savedState(rank, folder, isSaving) {
  const graph = await path(rank, 9);
  const { offsets, neighbours } = graph.localEdges();
  const [values, sets] = [
    graph.values(Float32Array, { initial: Infinity }),
    new DisjointSets(rank, { elements: 10 }),
  ];
  const placeOf = (v) => Number(graph.localName(v).slice(1));
  if (!isSaving) await loadCheckpoint(rank, folder, { values, sets });
  else if (graph.findLocal('v0') !== undefined) values.update(graph.findLocal('v0'), 'min', 0);
  let round = 0;
  do {
    if (++round === 3) await sets.labels();
    if (isSaving && round === 6) await saveCheckpoint(rank, folder, { values, sets });
    for (const v of await values.changed()) {
      sets.union(placeOf(v), placeOf(v) - (placeOf(v) % 3));
      for (let e = offsets[v]; e < offsets[v + 1]; e++)
        values.update(neighbours[e], 'min', values.local[v] + 0.5);
    }
  } while (values.updateCount > 0);
  expect([...values.local]).toEqual(range(graph.localCount).map((v) => placeOf(v) / 2));
  expect([...(await sets.labels(range(10)))]).toEqual(range(10).map((v) => v - (v % 3)));
}

let saves = 0;

async function expectResumed(saving, loading) {
  const saved = join(folder, `saved-${saves++}`);
  await simulate((rank) => savedState(rank, saved, true), saving);
  await simulate((rank) => savedState(rank, saved, false), loading);
}

test('a search goes on from a checkpoint on other ranks', async () => {
  await expectResumed({ ranks: 3, seed: 1 }, { ranks: 2, seed: 2 });
  await expectResumed({ ranks: 2, seed: 4 }, { ranks: 4, seed: 3 });
});

test('a search goes on from a checkpoint on many schedules', { tags: ['slow'] }, () =>
  forAll(schedules(4), schedules(4), expectResumed),
);

test("another graph's values are refused, and nothing changes", async () => {
  const main = async (rank) => {
    const [ours, theirs] = [await path(rank, 9), await path(rank, 9, 'w')].map((graph) =>
      graph.values(Int8Array),
    );
    await saveCheckpoint(rank, join(folder, 'other'), { values: theirs });
    ours.local.fill(1);
    await expect(loadCheckpoint(rank, join(folder, 'other'), { values: ours })).rejects.toThrow(
      /"values" cannot be loaded: it has no value for the vertex 'v\d'/,
    );
    return [...ours.local];
  };
  expect((await simulate(main, { ranks: 2 })).flat()).toEqual(range(10).fill(1));
});

test('the stored checkpoint of format 1 loads whole', async () => {
  cpSync(join(root, 'test/stored/checkpoint-1-graph'), join(folder, 'stored'), { recursive: true });
  await simulate((rank) => savedState(rank, join(folder, 'stored'), false), { ranks: 3 });
});

test.each([
  [(values) => values.update(-1, 'sum', 1), /There is no vertex -1/],
  [(values) => values.update(undefined, 'sum', 1), /There is no vertex undefined/],
  [(values) => values.update(1e6, 'sum', 1), /There is no vertex 1000000/],
  [(values) => values.update(5, 'min', 0) ?? values.update(9, 'min', 0), /There is no vertex [59]/],
  [(values) => values.update(0, 'add', 1), /An update is 'sum'.*not 'add'/],
  [(values) => values.update(0, 'min', 0.5), /0.5 does not fit a Uint8Array/],
  [(values) => values.update(0, 'min', '1'), /takes a number/],
  [(values) => values.update(0, 'sum', NaN), /cannot be NaN/],
  [(values) => (values.update(0, 'sum', -1), values.changed()), /-1 does not fit a Uint8Array/],
  [
    (_, graph) => {
      const values = graph.values(Int8Array);
      values.update(0, 'sum', 128);
      return values.changed();
    },
    /128 does not fit an Int8Array/,
  ],
  [(_, graph) => graph.values(Float64Array).update(0, 'or', 1), /'or' cannot update a Float64Array/],
  [(_, graph) => graph.values(BigInt64Array), /typed array of numbers/],
  [(_, graph) => graph.values(Int8Array, { initial: 200 }), /200 does not fit/],
  [(_, graph) => graph.values(Int8Array, { initial: () => 0.5 }), /0.5 does not fit/],
  [(_, graph) => graph.values(Int8Array, { inital: 1 }), /no option 'inital'/],
  [(values) => values.seen, /await its validate\(\) first/],
  [(values) => Promise.all([values.changed(), values.changed()]), /before its last collective had resolved/],
  [(values) => values.validate().then(() => (values.seen[0]++, values.validate())), /has written to seen/],
  [
    (values, { rank }) => (rank.id === 0 ? values.changed() : values.validate()),
    /ranks disagree on a collective/,
  ],
  [(values, { rank }) => rank.id === 0 && values.changed(), /changed\(\) of VertexValues.* on rank 1/],
])('misuse is refused: %s', async (use, message) => {
  const main = async (rank) => {
    const graph = await ring(rank, 9);
    await use(graph.values(Uint8Array), graph);
  };
  for (const seed of [0, 1])
    expect((await rejection(simulate(main, { ranks: 2, seed }))).message).toMatch(message);
});

test('a function gives each vertex its first value', () =>
  simulate(
    async (rank) => {
      const graph = await ring(rank, 9);
      const values = graph.values(Int32Array, { initial: (v) => 10 * graph.localNumbers[v] });
      expect([...values.local]).toEqual(Array.from(graph.localNumbers, (number) => 10 * number));
    },
    { ranks: 3 },
  ));
