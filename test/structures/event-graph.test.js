import fc from 'fast-check';
import { codec, EventGraph } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { forAll, range, schedules, sum } from '../support/schedules.js';

/** With cycles, loops, repeated edges and fan-out. */
const graphs = fc.integer({ min: 1, max: 7 }).chain((nodes) =>
  fc.record({
    nodes: fc.constant(nodes),
    edges: fc.array(fc.tuple(fc.nat(nodes - 1), fc.nat(nodes - 1)), { maxLength: 16, size: 'max' }),
    places: fc.array(fc.nat(), { minLength: nodes, maxLength: nodes }),
    capacity: fc.constantFrom(1, 1, 2, 5),
  }),
);
const EVENTS = 12;

test('events come in order, once, within the capacity, and a frozen graph accounts for them all', () =>
  forAll(schedules(4), graphs, async (options, { places, ...shape }) => {
    const sent = range(shape.nodes).map(() => 0);
    const removed = shape.edges.map(() => 0);
    const edgesTo = (id) => range(shape.edges.length).filter((edge) => shape.edges[edge][1] === id);
    await simulate(async (rank) => {
      const graph = new EventGraph(rank, {
        event: codec.u32,
        ...shape,
        owner: (node) => places[node] % rank.size,
      });
      const produce = async (node) => {
        while (sent[node.id] < EVENTS) {
          if (node.trySend(sent[node.id])) sent[node.id]++;
          else await new Promise((enable) => node.whenRoom({ enable }));
          shape.edges.forEach(([from], edge) =>
            expect(sent[from] - removed[edge]).toBeLessThanOrEqual(shape.capacity),
          );
        }
      };
      const consume = async (node, input, edge) => {
        expect(input.from).toBe(shape.edges[edge][0]);
        while (removed[edge] < EVENTS) {
          while (input.size === 0) await node.arrival(edge % 2 ? 'any' : 'empty-edge');
          await rank.forEach(edge, () => {});
          expect([input.peek(input.size - 1), input.peek(input.size)]).toEqual([
            removed[edge] + input.size - 1,
            undefined,
          ]);
          expect(input.remove()).toBe(removed[edge]++);
        }
      };
      const threads = graph
        .localNodes()
        .flatMap((node) => [
          rank.spawn(() => produce(node)),
          ...edgesTo(node.id).map((edge, i) => rank.spawn(() => consume(node, node.inputs[i], edge))),
        ]);
      for (const pause of [0, 40]) {
        await rank.forEach(pause, () => {});
        await graph.freeze();
        for (const node of graph.localNodes()) {
          edgesTo(node.id).forEach((edge, i) =>
            expect(removed[edge] + node.inputs[i].size).toBe(sent[node.inputs[i].from]),
          );
        }
        await graph.unfreeze();
      }
      await Promise.all(threads);
    }, options);
    expect(removed).toEqual(shape.edges.map(() => EVENTS));
  }));

test('sends that wait keep their order and their values, also across a freeze', () =>
  forAll(schedules(3), async (options) => {
    const got = [];
    await simulate(async (rank) => {
      const graph = new EventGraph(rank, {
        event: codec.array(codec.u32),
        nodes: 2,
        edges: [[0, 1]],
        capacity: 2,
      });
      await graph.freeze();
      const event = [0];
      const sends = rank.id === 0 ? range(9).map((i) => graph.localNode(0).send(event.fill(i))) : [];
      await graph.unfreeze();
      const node = graph.owner(1) === rank.id ? graph.localNode(1) : undefined;
      while (node && got.length < 9) {
        if (node.inputs[0].size === 0) await node.arrival();
        got.push(...node.inputs[0].remove());
      }
      await Promise.all(sends);
    }, options);
    expect(got).toEqual(range(9));
  }));

test('an event for many nodes of a rank crosses once, and so does its credit', async () => {
  const parts = await simulate(async (rank) => {
    const edges = range(20).map((i) => [0, i + 1]);
    const graph = new EventGraph(rank, {
      event: codec.f64,
      nodes: 21,
      edges,
      capacity: 1,
      owner: (node) => Math.min(node, 1),
    });
    const serve = async (node) => {
      for (const i of range(10)) {
        if (node.id === 0) await node.send(i);
        else (await (node.inputs[0].size > 0 || node.arrival()), node.inputs[0].remove());
      }
    };
    await Promise.all(graph.localNodes().map(serve));
    await graph.sync();
    return graph.localStatistics;
  });
  expect(
    ['eventMessages', 'creditMessages'].map((key) => parts.map((part) => part[key]).reduce(sum)),
  ).toEqual([10, 10]);
});

test('only an event on an empty edge ends a wait for one', () =>
  simulate(
    (rank) => {
      const graph = new EventGraph(rank, {
        event: codec.u32,
        nodes: 3,
        edges: [
          [0, 2],
          [1, 2],
        ],
        capacity: 5,
      });
      const [first, second, receiver] = graph.localNodes();
      const woken = [];
      first.trySend(1);
      for (const which of ['any', 'empty-edge'])
        receiver.whenArrives({ enable: () => woken.push(which) }, which);
      first.trySend(2);
      expect(woken).toEqual(['any']);
      second.trySend(3);
      expect(woken).toEqual(['any', 'empty-edge']);
    },
    { ranks: 1 },
  ));

test('misuse is refused, a full cycle is a deadlock, and different graphs are misaligned', async () => {
  const shape = {
    event: codec.u32,
    nodes: 2,
    edges: [
      [0, 1],
      [1, 0],
    ],
    capacity: 1,
  };
  await simulate((rank) => {
    for (const bad of [{ capacity: 0 }, { edges: [[0, 2]] }, { owner: () => 2 }])
      expect(() => new EventGraph(rank, { ...shape, ...bad })).toThrow(RangeError);
    const graph = new EventGraph(rank, shape);
    expect(() => graph.localNode(1 - rank.id)).toThrow(/is on rank/);
    expect(() => graph.localNode(rank.id).inputs[0].remove()).toThrow(/no event/);
    expect(() => graph.localNode(rank.id).trySend(-1)).toThrow(/does not fit/);
  });
  const jam = async (rank) => {
    const [node] = new EventGraph(rank, shape).localNodes();
    await Promise.all([node.send(1), node.send(2)]);
  };
  await expect(simulate(jam)).rejects.toThrow(/waits for room on the edges from node 1/);
  await expect(
    simulate((rank) => void new EventGraph(rank, { ...shape, edges: [[0, rank.id]] })),
  ).rejects.toThrow(/ranks disagree/);
});
