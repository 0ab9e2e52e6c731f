// Structures by name, and as parts of others.
import fc from 'fast-check';
import * as multipol from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { forAll, range, schedules, sum } from '../support/schedules.js';
import { STRUCTURES } from '../support/structures.js';

const { codec, DistributedObject, HashTable } = multipol;

/** Uses a structure on all ranks, and gives what this rank then sees. */
const USES = {
  async HashTable(table, rank, value) {
    if (rank.id === 0) table.insert(1, value);
    await table.sync();
    return table.get(1);
  },
  async HashSet(set, rank, value) {
    if (rank.id === 0) set.add(value);
    return (await set.size()) === 1 && (await set.has(value)) && value;
  },
  async Multimap(map, rank, value) {
    map.add(rank.id, value);
    await map.sync();
    return (await map.get(0))[0];
  },
  async TaskStealer(tasks, rank, value) {
    let seen;
    tasks.add(value, { to: (rank.id + 1) % rank.size, penalty: Infinity });
    await tasks.run((task) => (seen = task));
    return seen;
  },
  async Incumbent(incumbent, rank, value) {
    incumbent.offer(value + rank.id);
    return (await incumbent.best()).value;
  },
  async SharedCache(cache, rank, value) {
    // An earlier cache of this name had a lower value, and the simulator makes it forget.
    const before = cache.get(0) ?? value;
    cache.set(0, value);
    await rank.barrier();
    return before === value && (cache.get(0) ?? cache.get(0) ?? cache.get(0) ?? cache.get(0));
  },
  async EventGraph(graph, rank, value) {
    const [node] = graph.localNodes();
    await node.send(value);
    await graph.sync();
    const seen = node.inputs[0].remove();
    await graph.sync();
    return seen;
  },
  async EventSimulation(world, rank, value) {
    let seen = 0;
    if (rank.id === 0) world.schedule(3, world.now, value);
    await world.run((entity, time, event) => (seen = event));
    return rank.allReduce(seen, 'max');
  },
  async BipartiteGraph(graph, rank, value) {
    graph.addNode(2 * rank.id, 'red', value);
    graph.addNode(2 * rank.id + 1, 'black', 0);
    graph.addEdge(0, 2 * rank.id + 1);
    await graph.connect();
    const { neighbours, sources } = graph.localNodes('black');
    return neighbours[sources[0]];
  },
  async Graph(graph, rank, value) {
    graph.addEdge('hub', value);
    await graph.build();
    const values = graph.values(Int32Array);
    graph.localEdges().neighbours.forEach((neighbour) => values.update(neighbour, 'max', value));
    await values.changed();
    return graph.vertexCount === 2 && values.updateCount === rank.size && value;
  },
  async DisjointSets(sets, rank, value) {
    sets.union(3, value);
    return (await sets.labels([3]))[0];
  },
  async GlobalArray(array, rank, value) {
    array.store(0, value);
    await array.sync();
    return array.get(0);
  },
  async RemoteQueue(queue, rank, value) {
    await queue.enqueue((rank.id + 1) % rank.size, value);
    return queue.dequeue();
  },
  async Semaphore(semaphore, rank, value) {
    semaphore.post(value);
    await semaphore.wait(value);
    return value;
  },
};

/** The ranks' results would pass for the verdict of a property. */
const run = async (main, schedule) => void (await simulate(main, schedule));

function construct(kind, options, parent) {
  const { size } = parent.rank;
  const ring = { nodes: size, edges: range(size).map((node) => [node, (node + 1) % size]) };
  return new multipol[kind](parent, { ...options, ...(kind === 'EventGraph' && ring) });
}

test.each(STRUCTURES)('%s: a name serves again after it is disposed of', (kind, options) =>
  forAll(schedules(3), (schedule) =>
    run(async (rank) => {
      for (const value of [1, 2, 3]) {
        const structure = construct(kind, { ...options, name: 'again' }, rank);
        expect(await USES[kind](structure, rank, value)).toBe(value);
        await rank.sync();
        structure.dispose();
      }
    }, schedule),
  ),
);

test.each(STRUCTURES)('%s: a part goes by the name of the whole', (kind, options) =>
  forAll(schedules(3), (schedule) =>
    run(async (rank) => {
      const parts = {};
      const wholes = (rank.id % 2 === 0 ? ['x', 'y'] : ['y', 'x']).map((name) => {
        const whole = new DistributedObject(rank, 'Whole', { name });
        parts[name] = construct(kind, options, whole);
        return whole;
      });
      expect(await Promise.all([USES[kind](parts.x, rank, 1), USES[kind](parts.y, rank, 2)])).toEqual([1, 2]);
      await rank.sync();
      for (const whole of wholes) whole.dispose();
    }, schedule),
  ),
);

test('no names, however they are nested and used again, stand for the same object', () =>
  forAll(
    schedules(2),
    fc.array(
      fc.array(fc.constantFrom(undefined, 'a', '#1', '@1', '"a"', ''), { minLength: 1, maxLength: 3 }),
    ),
    (schedule, paths) =>
      run(async (rank) => {
        for (const path of paths) {
          const chain = [rank];
          for (const name of path)
            chain.push(new DistributedObject(chain.at(-1), `Depth${chain.length}`, { name }));
          for (const link of chain.slice(1)) range(2).forEach(() => link.handler(codec.u32, () => {}));
          const table = new HashTable(chain.at(-1), { key: codec.u32, value: codec.u32, onDuplicate: sum });
          table.insert(0, 1);
          await table.sync();
          expect(await table.get(0)).toBe(rank.size);
          await rank.sync();
          chain[1].dispose();
          expect(() => table.insert(0, 1)).toThrow(/disposed of/);
        }
      }, schedule),
  ));

test.each(STRUCTURES)('%s: cannot be a part of what has been disposed of', (kind, options) =>
  run((rank) => {
    const whole = new DistributedObject(rank, 'Whole');
    whole.dispose();
    expect(() => construct(kind, options, whole)).toThrow('Whole #0 was used after it was disposed of');
  }),
);

test('a part that goes with the whole does what its own dispose does', () =>
  run(
    async (rank) => {
      const snapshot = new multipol.Snapshot(rank);
      const [whole, awaited] = range(2).map(() => new DistributedObject(rank, 'Whole'));
      let calls = 0;
      new DistributedObject(whole, 'Part').onDispose(() => calls++);
      new multipol.TaskStealer(whole, { task: codec.u32, snapshot }).add(1);
      const semaphore = new multipol.Semaphore(awaited);
      void rank.spawn(() => semaphore.wait());
      await rank.yield();
      await rank.sync();
      range(2).forEach(() => whole.dispose());
      await snapshot.quiesce();
      expect(calls).toBe(1);
      expect(() => awaited.dispose()).toThrow('while a thread waits for it');
    },
    { ranks: 1 },
  ));

test('disposal goes last to first, and on past a callback that throws', () =>
  run(async (rank) => {
    const whole = new DistributedObject(rank, 'Whole');
    const [part, snapshot] = [new DistributedObject(whole, 'Part'), new multipol.Snapshot(whole)];
    const seen = [];
    whole.onDispose(() => seen.push(part.disposed));
    whole.onDispose(() => {
      throw new Error('no');
    });
    expect(() => whole.dispose()).toThrow('no');
    expect([seen, part.disposed, whole.disposed]).toEqual([[false], true, true]);
    expect(() => whole.onDispose(() => {})).toThrow('disposed of');
    await expect(snapshot.mutate(() => {})).rejects.toThrow('disposed of');
  }));

test('a graph can be disposed of straight after its last events are removed', () =>
  forAll(schedules(3), (schedule) =>
    run(async (rank) => {
      const graph = construct('EventGraph', { event: codec.u32, capacity: 1 }, rank);
      const node = graph.localNode(rank.id);
      await node.send(5);
      await graph.sync();
      expect(node.inputs[0].remove()).toBe(5);
      graph.dispose();
    }, schedule),
  ));
