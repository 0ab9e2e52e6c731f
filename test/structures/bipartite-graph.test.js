import fc from 'fast-check';
import { BipartiteGraph, codec } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { forAll, range, schedules } from '../support/schedules.js';

const COLOURS = ['red', 'black'];
const idOf = (node) => (node - 3) * 2 ** 40;
const graphs = fc
  .array(fc.record({ place: fc.nat(), reads: fc.array(fc.tuple(fc.nat(), fc.nat(9)), { maxLength: 5 }) }), {
    minLength: 2,
    maxLength: 24,
    size: 'max',
  })
  .map((nodes) =>
    nodes.map(({ place, reads }, node) => {
      const others = range(nodes.length).filter((other) => other % 2 !== node % 2);
      return { place, reads: reads.map(([pick, weight]) => [others[pick % others.length], weight]) };
    }),
  );
const KINDS = [
  [codec.f64, (n) => n, (state) => state],
  [codec.struct({ n: codec.u32 }), (n) => ({ n }), ({ n }) => n],
  [codec.string, String, Number],
];
const step = (own, inputs) =>
  inputs.reduce((value, [other, weight]) => (value * 31 + other * weight) % 1009, own);

test('any graph and any placement give the sequential result, however far a rank runs ahead', () =>
  forAll(
    schedules(6),
    graphs,
    fc.constantFrom(...KINDS),
    fc.array(fc.nat(1), { maxLength: 8 }),
    async (options, nodes, [state, wrap, unwrap], turns) => {
      const expected = range(nodes.length);
      for (const turn of turns) {
        nodes.forEach(
          ({ reads }, node) =>
            node % 2 === turn &&
            (expected[node] = step(
              expected[node],
              reads.map(([from, weight]) => [expected[from], weight]),
            )),
        );
      }
      const rankOf = (node) => nodes[node].place % options.ranks;

      await simulate(async (rank) => {
        const graph = new BipartiteGraph(rank, { state });
        const mine = range(nodes.length).filter((node) => rankOf(node) === rank.id);
        for (const node of mine) graph.addNode(idOf(node), COLOURS[node % 2], wrap(node));
        for (const node of mine)
          for (const [from, weight] of nodes[node].reads) graph.addEdge(idOf(from), idOf(node), weight);
        await graph.connect();
        for (const turn of turns) {
          if (rank.id === 0) await rank.forEach(300, () => {});
          const { count, states, firstEdge, sources, weights, neighbours } = graph.localNodes(COLOURS[turn]);
          for (const i of range(count)) {
            const edges = range(firstEdge[i + 1]).slice(firstEdge[i]);
            states[i] = wrap(
              step(
                unwrap(states[i]),
                edges.map((edge) => [unwrap(neighbours[sources[edge]]), weights[edge]]),
              ),
            );
          }
          const before = graph.localStatistics.messages;
          await graph.validate(COLOURS[turn]);
          expect(graph.localStatistics.messages - before).toBeLessThan(rank.size);
        }
        for (const [colour, name] of COLOURS.entries()) {
          const { count, ids, states } = graph.localNodes(name);
          const own = mine.filter((node) => node % 2 === colour);
          expect(range(count).map((i) => [ids[i], unwrap(states[i])])).toEqual(
            own.map((node) => [idOf(node), expected[node]]),
          );
          const read = mine.flatMap((node) => nodes[node].reads.map(([from]) => from));
          expect(states.length - count).toBe(
            new Set(read.filter((from) => from % 2 === colour && rankOf(from) !== rank.id)).size,
          );
        }
      }, options);
    },
  ));

test.each([
  [(graph) => graph.addEdge(9, 0), 'node 0 has an edge from node 9, which no rank has added'],
  [(graph) => graph.addEdge(2, 0), 'the edge from node 2 to node 0 joins two red nodes'],
  [(graph) => graph.addEdge(0, 0), 'the edge from node 0 to node 0 joins two red nodes'],
  [(graph) => graph.addNode(1, 'black', 0), 'node 1 was added on two ranks'],
])('connect rejects on every rank: %#', (spoil, message) =>
  simulate(
    async (rank) => {
      const graph = new BipartiteGraph(rank, { state: codec.f64 });
      graph.addNode(rank.id, COLOURS[rank.id % 2], 0);
      if (rank.id === 0) spoil(graph);
      await expect(graph.connect()).rejects.toThrow(message);
    },
    { ranks: 3 },
  ),
);

test('misuse is refused', () =>
  simulate(async (rank) => {
    const graph = new BipartiteGraph(rank, { state: codec.u32 });
    graph.addNode(rank.id, COLOURS[rank.id], 0);
    graph.addEdge(1 - rank.id, rank.id);
    expect(() => graph.addNode(rank.id, 'red', 0)).toThrow(/added already/);
    expect(() => graph.addNode(7, 'blue', 0)).toThrow(/not blue/);
    expect(() => graph.addNode(7, 'red', -1)).toThrow(/does not fit/);
    expect(() => graph.addEdge(0, 7)).toThrow(/which 7 is not/);
    await expect(graph.validate('red')).rejects.toThrow(/not connected/);
    await graph.connect();
    expect(() => graph.addEdge(0, 0)).toThrow(/cannot be changed/);
  }));
