// What a program may rely on under any transport. Each scenario asserts on every rank.
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import {
  codec,
  DisjointSets,
  EventSimulation,
  forkJoin,
  GlobalArray,
  Graph,
  HashTable,
  HashSet,
  Incumbent,
  Multimap,
  parallelFor,
  RemoteQueue,
  Semaphore,
  SharedCache,
  sort,
} from 'multipol';
import { busyModel, simulateSequentially, worldOf } from '../support/simulations.js';

const sum = (a, b) => a + b;
const range = (length) => Array.from({ length }, (_, i) => i);

export const scenarios = {
  async 'messages arrive once and in order'(rank) {
    const next = new Array(rank.size).fill(0);
    const handler = rank.handler(codec.u32, (value, from) => assert.equal(value, next[from]++));
    await rank.forEach(2000 * rank.size, (i) => handler.send(i % rank.size, Math.floor(i / rank.size)));
    await rank.sync();
    assert.deepEqual(next, new Array(rank.size).fill(2000));
  },

  async 'a message larger than the channel keeps its place among small ones'(rank, { large }) {
    const lengths = [0, 1, large, 7, large + 3, 5];
    const contents = (length, from) => Uint8Array.from({ length }, (_, i) => (i * 31 + from) % 251);
    const seen = [];
    const handler = rank.handler(codec.bytes, (bytes, from) => {
      assert.equal(Buffer.compare(bytes, contents(bytes.length, from)), 0);
      seen.push(bytes.length);
    });
    for (const length of lengths) {
      const bytes = contents(length, rank.id);
      handler.send((rank.id + 1) % rank.size, bytes);
      bytes.fill(0);
    }
    await rank.sync();
    assert.deepEqual(seen, lengths);
  },

  async 'ranks that flood each other without a pause do not deadlock'(rank, { large }) {
    let received = 0;
    const handler = rank.handler(codec.f64, () => received++);
    const count = Math.floor(large / 8);
    for (let i = 0; i < count; i++) handler.send(rank.size - 1 - rank.id, i);
    await rank.sync();
    assert.equal(received, count);
  },

  async 'sync waits for what handlers send'(rank) {
    let leaves = 0;
    const branch = rank.handler(codec.u32, (depth) => {
      if (depth === 0) leaves++;
      else for (const step of [1, 2]) branch.send((rank.id + step) % rank.size, depth - 1);
    });
    branch.send(0, 9);
    await rank.sync();
    assert.equal(await rank.allReduce(leaves, sum), 512 * rank.size);
  },

  async 'a long loop in a handler leaves the rest of its packet intact'(rank) {
    const seen = [];
    const work = rank.handler(codec.u32, async (value) => {
      seen.push(value);
      await rank.forEach(value % 4 === 0 ? 20_000 : 0, Math.sqrt);
    });
    for (let i = 0; i < 16; i++) {
      work.send((rank.id + 1) % rank.size, i);
      if (i % 4 === 3) rank.flush();
    }
    await rank.sync();
    assert.deepEqual(seen, range(16));
  },

  async 'collectives combine in rank order'(rank) {
    const ids = range(rank.size);
    const results = await Promise.all([
      rank.allReduce(`${rank.id},`, sum),
      rank.scan(`${rank.id},`, sum),
      rank.allGather(new Map([[rank.id, 1n]])),
      rank.broadcast(rank.id * 10, rank.size - 1),
    ]);
    assert.deepEqual(results, [
      `${ids},`,
      `${range(rank.id + 1)},`,
      ids.map((id) => new Map([[id, 1n]])),
      (rank.size - 1) * 10,
    ]);
  },

  async 'procedures answer, and pass on what they throw'(rank) {
    const root = rank.procedure(codec.f64, codec.f64, async (x) => {
      await rank.yield();
      if (x < 0) throw Object.assign(new RangeError('negative'), { x });
      return Math.sqrt(x);
    });
    const answers = await Promise.all(range(rank.size).map((to) => root.call(to, to * to)));
    assert.deepEqual(answers, range(rank.size));
    await assert.rejects(root.call(0, -4), { name: 'RangeError', message: 'negative', x: -4 });
  },

  async 'a message waits for its object'(rank) {
    if (rank.id === 0) await delay(30);
    let count = 0;
    rank.handler(codec.none, () => count++).send(0);
    await rank.sync();
    assert.equal(count, rank.id === 0 ? rank.size : 0);
  },

  async 'a rank that awaits a file or a timer still serves'(rank) {
    let released = false;
    const release = rank.procedure(codec.none, codec.none, () => void (released = true));
    if (rank.id === rank.size - 1) await release.call(0);
    while (rank.id === 0 && !released) await Promise.all([delay(2), readFile(new URL(import.meta.url))]);
    assert.equal(released, rank.id === 0);
  },

  async 'the hash table counts'(rank) {
    const counts = new HashTable(rank, { key: codec.string, value: codec.u32, onDuplicate: sum });
    await rank.forEach(3000, (i) => counts.insert(`word ${i % 100}`, 1));
    await counts.sync();
    assert.equal(await rank.allReduce(counts.localSize, sum), 100);
    assert.deepEqual(await counts.getMany(['word 7', 'none']), [30 * rank.size, undefined]);
  },

  async 'a ring of vertices passes values and joins its sets'(rank) {
    const [graph, count] = [new Graph(rank), 500 * rank.size];
    for (let i = 500 * rank.id; i < 500 * (rank.id + 1); i++) graph.addEdge(`v${i}`, `v${(i + 1) % count}`);
    await graph.build();
    const { localNumbers } = graph;
    const [values, sets] = [graph.values(Int32Array), new DisjointSets(rank, { elements: count })];
    graph.localEdges().neighbours.forEach((next, v) => values.update(next, 'sum', localNumbers[v]));
    await values.validate();
    graph.localEdges('in').neighbours.forEach((last, v) => {
      assert.equal(graph.localName(v), `v${localNumbers[v]}`);
      assert.equal((values.seen[last] + 2) % count, localNumbers[v]);
      sets.union(values.seen[last], localNumbers[v]);
    });
    assert.deepEqual([...(await sets.labels([count - 2, count - 1]))], [0, 1]);
  },

  async 'a multimap groups'(rank) {
    const groups = new Multimap(rank, { key: codec.u32, value: codec.struct({ from: codec.u32 }) });
    groups.addMany(
      range(3000).map((i) => i % 100),
      { from: new Uint32Array(3000).fill(rank.id) },
    );
    assert.equal(await groups.size(), 100);
    for (const [, { from }] of groups.localGroups())
      assert.deepEqual(
        [...from.sort()],
        range(30 * rank.size).map((i) => Math.floor(i / 30)),
      );
  },

  async 'a global array, a queue and a semaphore work together'(rank) {
    const array = new GlobalArray(rank, { type: Float64Array, length: 5000, layout: { blockSize: 7 } });
    const written = new Semaphore(rank, { owner: rank.size - 1 });
    const sums = new RemoteQueue(rank, { item: codec.f64, capacity: 1 });
    if (rank.id === 0) {
      array.storeRange(0, Float64Array.from(range(5000)));
      written.post(rank.size);
    }
    await written.wait();
    const sent = sums.enqueue(0, (await array.getRange(0, 5000)).reduce(sum));
    for (let i = 0; rank.id === 0 && i < rank.size; i++)
      assert.equal(await sums.dequeue(), (5000 * 4999) / 2);
    await sent;
  },

  async 'every rank reads all of a shared table, set and array'(rank) {
    const table = new HashTable(rank, { key: codec.string, value: codec.array(codec.u32) });
    const set = new HashSet(rank, { key: codec.u32 });
    const array = new GlobalArray(rank, { type: Float64Array, length: 3001, layout: { blockSize: 100 } });
    const own = range(3001).filter((i) => i % rank.size === rank.id);
    for (const i of own) table.insert(`key ${i}`, [i, i + 1]);
    set.addMany(own.map((i) => 2 * i));
    array.updateMany(own, 'max', Float64Array.from(own));
    const read = (lists, evens, numbers) => {
      assert.deepEqual([lists.size, evens.size, lists.get('none')], [3001, 3001, undefined]);
      assert.deepEqual([...numbers], range(3001));
      for (const i of numbers)
        assert.deepEqual([lists.get(`key ${i}`), evens.has(i)], [[i, i + 1], i % 2 === 0]);
    };
    await table.share((lists) => set.share((evens) => array.share((numbers) => read(lists, evens, numbers))));
  },

  async 'numbers and keys are sorted across the ranks'(rank) {
    const own = range(1000).map((i) => ((i * 7919) % 1000) * rank.size + rank.id);
    const stretches = [
      [...(await sort(rank, Float64Array.from(own)))],
      await sort(rank, own, codec.u32, { by: (n) => [n >> 3, String(n & 7)] }),
    ];
    for (const stretch of stretches)
      assert.deepEqual((await rank.allGather(stretch)).flat(), range(1000 * rank.size));
  },

  async 'searches give their results, share a bound and a memo, stop, and throw on all ranks'(rank) {
    const options = { task: codec.u32, result: codec.f64 };
    const memo = new SharedCache(rank, { key: codec.u32, value: codec.f64, entries: 8 });
    const fibonacci = function* (n) {
      const value = n < 2 ? n : (memo.get(n) ?? (yield [n - 1, n - 2]).reduce(sum));
      if (n < 9) memo.set(n, value);
      return value;
    };
    assert.equal(await forkJoin(rank, 24, options, fibonacci), 46_368);

    const highest = new Incumbent(rank, { goal: 'max', solution: codec.string });
    await parallelFor(rank, 5000, (i) => highest.offer((i * 7919) % 5000, `${i}`));
    assert.deepEqual([await highest.best(), highest.bound], [{ value: 4999, solution: '2321' }, 4999]);

    assert.equal(await parallelFor(rank, 2 ** 50, (i, stop) => i === 3000 && stop('found')), 'found');
    const failing = function* (n) {
      return n === 0 ? (yield [1, 2, 3])[0] : n === 2 ? assert.fail('two') : n;
    };
    await assert.rejects(forkJoin(rank, 0, options, failing), { message: 'two' });
  },

  async 'a simulation has the histories that one list of events gives'(rank) {
    for (const [kind, placement] of [
      ['u32', 'cyclic'],
      ['string', 'blocks'],
    ]) {
      const { start, run, histories } = worldOf(rank, busyModel(kind), placement);
      start();
      await run(0.35);
      await run();
      assert.deepEqual(await histories(), simulateSequentially(busyModel(kind)));
    }
  },

  async 'a rank with little to do in each window loses nothing by running ahead'(rank) {
    const world = new EventSimulation(rank, {
      entities: 300,
      event: codec.u32,
      lookahead: 1,
      owner: (entity) => (entity === 0 ? 0 : rank.size - 1),
    });
    let heard = 0;
    for (const entity of world.localEntities()) world.schedule(entity, 0, 0);
    await world.run(
      (entity, time, count) => {
        if (count > 0) heard += count;
        else world.schedule(entity, time + 1, 0);
        if (entity === 0) world.schedule(1, time + 1, time + 1);
      },
      { until: 1001 },
    );
    assert.equal(await rank.allReduce(heard, 'sum'), 500_500);
  },

  async 'a rank that has returned goes on serving'(rank) {
    const whoAmI = rank.procedure(codec.none, codec.u32, () => rank.id);
    if (rank.id !== 0) return;
    await delay(30);
    assert.equal(await whoAmI.call(rank.size - 1), rank.size - 1);
  },
};

/** Runs all scenarios, the one that returns early last. */
export default async function main(rank, [large]) {
  const passed = [];
  for (const [name, scenario] of Object.entries(scenarios)) {
    await rank.sync();
    await scenario(rank, { large: Number(large) });
    passed.push(name);
  }
  return { id: rank.id, passed };
}
