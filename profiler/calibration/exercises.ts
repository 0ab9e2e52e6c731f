// Programs that exercise the runtime and the structures, each in proportions that its arguments set.
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../lib/installation/cache-folder.js';
import { jumps } from '../../apps/tripuzzle/exercise.js';
import {
  type Codec,
  codec,
  DisjointSets,
  EventGraph,
  EventSimulation,
  forkJoin,
  GlobalArray,
  Graph,
  HashTable,
  Multimap,
  parallelFor,
  type Rank,
  RemoteQueue,
  Semaphore,
  TaskStealer,
  sort,
} from 'multipol';
import { readJsonLines, readLines, writeLines } from 'multipol/io';

type Exercise = (rank: Rank, ...sizes: number[]) => Promise<unknown>;

const exercises: Record<string, Exercise> = {
  async threads(rank, fibers, yields, threads, barriers) {
    const done = rank.suspend('the fibers');
    const fiber = rank.fiber(() => (fibers-- > 0 ? fiber.enable() : done.resume()));
    fiber.enable();
    await done.promise;
    for (let i = 0; i < yields; i++) await rank.yield();
    for (let i = 0; i < threads; i++) await rank.spawn(() => {});
    for (let i = 0; i < barriers; i++) await rank.barrier();
  },

  /** @param perRun How many messages in a row go to one handler. */
  async messages(rank, count, perRun, perPacket, bytes) {
    const to = (rank.id + 1) % rank.size;
    const [first, second] = [0, 1].map(() => rank.handler(codec.u32, () => {}));
    const bulk = rank.handler(codec.bytes, () => {});
    const block = new Uint8Array(8192);
    await rank.forEach(count, (i) => {
      if (i & perRun) first.send(to, i);
      else second.send(to, i);
      if ((i & (perPacket - 1)) === 0) rank.flush();
    });
    await rank.forEach(bytes >> 13, () => bulk.send(to, block));
    await rank.sync();
  },

  /** @param rest For how many microseconds rank 0 works between two calls, in which the others stop spinning. */
  async calls(rank, count, rest) {
    const echo = rank.procedure(codec.u32, codec.u32, (value) => value);
    for (let i = 0; i < count && (rest === 0 || rank.id === 0); i++) {
      for (const end = performance.now() + rest / 1000; rest > 0 && performance.now() < end;);
      await echo.call((rank.id + 1) % rank.size, i);
    }
  },

  /** It asks next to nothing of the library, and so shows what time alone costs. */
  async loop(rank, count) {
    const total = new Float64Array(1);
    await rank.forEach(count, (i) => {
      for (let step = 0; step < 300; step++) total[0] += Math.sqrt(i + step);
    });
  },

  /** A little of everything, as in most programs: each rank makes a batch, sends it from a thread, and waits for a reply to some. */
  async mixed(rank, batches, length, perReply) {
    const to = (rank.id + 1) % rank.size;
    const take = rank.handler(codec.struct({ batch: codec.u32, value: codec.f64 }), () => {});
    const ask = rank.procedure(codec.u32, codec.u32, (value) => value);
    for (let batch = 0; batch < batches; batch++) {
      const values: number[] = [];
      await rank.forEach(length, (i) => values.push(Math.sqrt(i)));
      await rank.spawn(async () => {
        for (const value of values) take.send(to, { batch, value });
        if (batch % perReply === 0) await ask.call(to, batch);
      });
      if (batch % 64 === 0) await rank.allReduce(batch, Math.max);
    }
    await rank.sync();
  },

  async table(rank, inserts, keys, words, lookups) {
    const keyOf = (i: number): number => (Math.imul(i * rank.size + rank.id, 0x9e3779b1) >>> 2) % keys;
    const numbers = new HashTable(rank, { key: codec.u32, value: codec.f64, onDuplicate: (a, b) => a + b });
    const strings = new HashTable(rank, {
      key: codec.string,
      value: codec.f64,
      onDuplicate: (a, b) => a + b,
    });
    const vocabulary = Array.from({ length: 1024 }, (_, i) => `word${i}`);
    await rank.forEach(inserts, (i) => numbers.insert(keyOf(i), 1));
    await rank.forEach(words, (i) => strings.insert(vocabulary[i & 1023], 1));
    for (let done = 0; done < lookups; done += 1024)
      await numbers.getMany(vocabulary.map((_, i) => keyOf(done + i)));
    await rank.sync();
  },

  /** Keys and values that vary in width, of which many are new. */
  async texts(rank, inserts, keys) {
    const table = new HashTable(rank, { key: codec.bytes, value: codec.string, onDuplicate: 'keep' });
    const bytes = Uint8Array.from({ length: keys + 24 }, (_, i) => Math.imul(i * i + 1, 0x9e3779b1) >>> 24);
    await rank.forEach(inserts, (i) => {
      const start = (Math.imul(i + rank.id, 0x9e3779b1) >>> 2) % keys;
      table.insertSlice(bytes, start, start + 8 + (start & 15), 'a short value');
    });
    await table.sync();
  },

  /** Strings of a length, each of which comes several times and is announced once. */
  async strings(rank, inserts, keys, length) {
    const table = new HashTable(rank, {
      key: codec.string,
      value: codec.string,
      onDuplicate: 'keep',
      onNew: () => {},
    });
    const stem = 'k'.repeat(length);
    await rank.forEach(inserts, (i) =>
      table.insert(stem + String((Math.imul(i + rank.id, 0x9e3779b1) >>> 2) % keys), stem),
    );
    await table.sync();
  },

  async visits(rank, count) {
    const table = new HashTable(rank, { key: codec.u32, value: codec.f64 });
    const add = table.handler(codec.f64, (entry, amount) => (entry.value = (entry.value ?? 0) + amount));
    await rank.forEach(count, (i) => add.send(i & 0xffff, 1));
    await table.sync();
  },

  /** The cache is a folder that all of a job's machines usually see. */
  async files(rank, lines, width, sorted, isParsed) {
    const path = await rank.broadcast(join(cacheFolder(), `calibration-${crypto.randomUUID()}`));
    mkdirSync(cacheFolder(), { recursive: true });
    const line = isParsed
      ? JSON.stringify({ n: 12.5, list: [1, 2], other: 'x'.repeat(width), text: 'some' })
      : 'x'.repeat(width);
    await writeLines(rank, path, new Array<string>(lines).fill(line));
    const fields = { codec: codec.struct({ n: codec.f64, text: codec.string }) };
    for (let pass = 0; pass < 3; pass++)
      await (isParsed ? readJsonLines(rank, path, () => {}, fields) : readLines(rank, path, () => {}));
    const numbers = Array.from({ length: sorted }, (_, i) => Math.imul(i + rank.id, 0x9e3779b1));
    await sort(rank, numbers, codec.i32, (a, b) => a - b);
    if (rank.id === 0) rmSync(path);
  },

  async keys(rank, keyed, numbers) {
    const scattered = (_: unknown, i: number): number => Math.imul(i + rank.id, 0x9e3779b1);
    await sort(rank, Array.from({ length: keyed }, scattered), codec.i32, { by: (n) => n });
    await sort(rank, new Float64Array(numbers).map(scattered));
  },

  async array(rank, stores, gathered, bytes) {
    const array = new GlobalArray(rank, { type: Float64Array, length: 2 ** 16 });
    const indices = Uint32Array.from({ length: 4096 }, (_, i) => Math.imul(i, 0x9e3779b1) >>> 16);
    await rank.forEach(stores, (i) => array.store(indices[i & 4095], i));
    await rank.forEach(gathered >> 12, () => array.gather(indices));
    const block = new Float64Array(array.length);
    await rank.forEach(bytes >> 19, () => array.putRange(0, block));
    await array.sync();
  },

  async signals(rank, items, posts) {
    const queue = new RemoteQueue(rank, { item: codec.u32, capacity: 2 ** 20 });
    await rank.forEach(items >> 6, () =>
      Promise.all(Array.from({ length: 64 }, (_, i) => queue.enqueue(i % rank.size, i))),
    );
    const semaphore = new Semaphore(rank);
    await rank.forEach(posts, () => semaphore.post());
    await rank.sync();
  },

  jumps,

  /**
   * Each rank has a sender and a receiver, and sends to its own or to the next rank's.
   * @param words The length of an event, or 0 for a single number.
   */
  async events(rank, count, remote, capacity, words) {
    const edges = Array.from(
      { length: rank.size },
      (_, id) => [2 * id, 2 * ((id + remote) % rank.size) + 1] as const,
    );
    const event = (words > 0 ? codec.u32Array : codec.f64) as Codec<unknown>;
    const value = words > 0 ? new Uint32Array(words) : 1;
    const [sender, receiver] = new EventGraph(rank, {
      event,
      nodes: 2 * rank.size,
      edges,
      capacity,
    }).localNodes();
    const [input] = receiver.inputs;
    const sending = rank.spawn(async () => {
      for (let sent = 0; sent < count; sent++) if (!sender.trySend(value)) await sender.send(value);
    });
    for (let removed = 0; removed < count; removed++) {
      if (input.size === 0) await receiver.arrival();
      input.remove();
    }
    await sending;
  },

  /** The keys are strings of some length. */
  async groups(rank, values, keys, length) {
    const names = Array.from({ length: keys }, (_, i) => String(i).padEnd(length, '.'));
    const groups = new Multimap(rank, { key: codec.string, value: codec.f64 });
    await rank.forEach(values, (i) => groups.add(names[i % keys], i));
    await groups.size();
  },

  /** Each entity has an event in each window, and passes it on to another. */
  async windows(rank, entities, until) {
    const world = new EventSimulation(rank, { entities, event: codec.u32, lookahead: 1 });
    for (const entity of world.localEntities()) world.schedule(entity, 0, entity);
    await world.run(
      (entity, time, event) => world.schedule((7919 * entity + 1) % entities, time + 1, event),
      { until },
    );
  },

  /** The last three sizes are numbers of passes over the graph. */
  async graph(rank, vertices, edges, updates, validations, unions) {
    const graph = new Graph(rank, { vertices, only: 'out' });
    const [from, to] = [new Int32Array(edges), new Int32Array(edges)];
    for (let i = 0; i < edges; i++) {
      from[i] = (Math.imul(i + rank.id * edges, 0x9e3779b1) >>> 1) % vertices;
      to[i] = (Math.imul(from[i] + i, 0x85ebca6b) >>> 1) % vertices;
    }
    graph.addEdges(from, to);
    await graph.build();
    const [{ neighbours }, values] = [graph.localEdges(), graph.values(Int32Array)];
    const update = (edge: number): void => values.update(neighbours[edge], 'sum', 1);
    for (let pass = 0; pass < updates; pass++) {
      await rank.forEach(neighbours.length, update);
      await values.changed();
    }
    for (let pass = 0; pass < validations; pass++) await values.validate();
    if (unions === 0) return;
    const sets = new DisjointSets(rank, { elements: vertices });
    for (let pass = 0; pass < unions; pass++) sets.unionMany(from, to);
    await sets.labels();
  },

  async searches(rank, tasks, degree, indices, calls) {
    for (let call = 0; call < calls; call++) {
      await forkJoin(rank, 0, { task: codec.f64, result: codec.none }, function* (node) {
        const children: number[] = [];
        for (let i = 1; i <= degree && degree * node + i < tasks; i++) children.push(degree * node + i);
        if (children.length > 0) yield children;
      });
      await parallelFor(rank, indices, () => {});
    }
  },

  async tasks(rank, count, hinted, pushed) {
    const tasks = new TaskStealer(rank, { task: codec.u32, balance: pushed ? 'push' : 'steal' });
    const hints = hinted ? { cost: 2 } : undefined;
    tasks.add(1);
    await tasks.run((node) => {
      if (2 * node >= count) return;
      tasks.add(2 * node, hints);
      tasks.add(2 * node + 1, hints);
    });
  },
};

export default async function main(rank: Rank, [name, ...sizes]: string[]): Promise<void> {
  await exercises[name](rank, ...sizes.map(Number));
}
