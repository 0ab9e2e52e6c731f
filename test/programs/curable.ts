// Programs with one fault each. With a second argument, each has taken the advice that mprof gives for it.
import { setTimeout as delay } from 'node:timers/promises';
import { codec, type Codec, EventSimulation, forkJoin, HashTable, parallelFor, type Rank } from 'multipol';

const { f64, string, u32 } = codec;

function burn(milliseconds: number): void {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

const programs: Record<string, (rank: Rank, isCured: boolean) => Promise<unknown>> = {
  async untyped(rank, isCured) {
    const reading = codec.struct({ sensor: u32, unit: string, value: f64 });
    const quiet = rank.handler(u32, () => {}, { name: 'quiet' });
    const readings = rank.handler(isCured ? reading : (codec.any as typeof reading), () => {}, {
      name: 'readings',
    });
    quiet.send(0, 1);
    await rank.forEach(1e5, (i) => readings.send(i % rank.size, { sensor: i, unit: 'kPa', value: i / 7 }));
    await rank.sync();
  },
  async wideVisits(rank, isCured) {
    const history = codec.array(f64) as Codec<number[]>;
    const pages = new HashTable(rank, {
      key: u32,
      value: codec.struct({ hits: u32, history }),
      name: 'pages',
    });
    const hits = new HashTable(rank, { key: u32, value: u32, name: 'hits' });
    const hit = isCured
      ? hits.handler(codec.none, (entry) => void (entry.value = (entry.value ?? 0) + 1))
      : pages.handler(codec.none, ({ value }) => void (value && value.hits++));
    await rank.forEach(500, (page) =>
      pages.insert(page, { hits: 0, history: new Array<number>(300).fill(page / 3) }),
    );
    await rank.sync();
    await rank.forEach(2e5, (i) => hit.send(i % 500));
    await rank.sync();
  },
  async tinyTasks(rank, isCured) {
    const leaves = (depth: number): number => (depth === 0 ? 1 : leaves(depth - 1) + leaves(depth - 1));
    await forkJoin(rank, 22, { task: u32, result: f64 }, function* (depth) {
      if (depth <= (isCured ? 12 : 0)) return leaves(depth);
      const [left, right] = yield [depth - 1, depth - 1];
      return left + right;
    });
  },
  async evenKeys(rank, isCured) {
    const owner = isCured ? undefined : (key: number): number => key % rank.size;
    const table = new HashTable(rank, { key: u32, value: u32, name: 'even', owner, onDuplicate: 'sum' });
    await rank.forEach(3e6, (i) => table.insert(2 * (i % 1e5), 1));
    await table.sync();
  },
  async lateRank(rank, isCured) {
    if (isCured) return parallelFor(rank, 800, () => burn(1));
    await rank.forEach(rank.id === 1 ? 750 : 50, () => burn(1));
    await rank.barrier();
  },
  async singleGets(rank, isCured) {
    const table = new HashTable(rank, { key: u32, value: u32 });
    const keys = Array.from({ length: 40_000 }, (_, key) => key);
    if (rank.id > 0) return;
    if (isCured) await table.getMany(keys);
    else for (const key of keys) await table.get(key);
  },
  async hotKey(rank, isCured) {
    const table = new HashTable(rank, { key: u32, value: f64, onDuplicate: 'sum' });
    let merged = 0;
    await rank.forEach(1e7, (i) =>
      i % 8 === 0 ? table.insert(i, 1) : isCured ? merged++ : table.insert(7, 1),
    );
    table.insert(7, merged);
    await table.sync();
  },
  async flushes(rank, isCured) {
    const take = rank.handler(u32, () => {});
    await rank.forEach(4e5, (i) => {
      take.send(1 - rank.id, i);
      if (!isCured) rank.flush();
    });
  },
  async deaf(rank, isCured) {
    const echo = rank.procedure(u32, u32, (value) => value);
    for (let i = 0; i < 20; i++)
      if (rank.id === 0) await echo.call(1, i);
      else await rank.forEach(isCured ? 400 : 1, () => burn(isCured ? 0.1 : 40));
  },
  async timers(_, isCured) {
    const task = (): Promise<void> => delay(15).then(() => burn(15));
    if (isCured) await Promise.all(Array.from({ length: 50 }, task));
    else for (let i = 0; i < 50; i++) await task();
  },
  async garbage(rank, isCured) {
    const [objects, numbers] = [[] as number[][], new Float64Array(isCured ? 4e6 : 0)];
    await rank.forEach(4e6, (i) => (isCured ? (numbers[i] = i / 3) : objects.push([i / 3])));
  },
  async collectives(rank, isCured) {
    for (let step = 0; step < 10_000; step++) {
      burn(step % 2 === rank.id ? 0.06 : 0.01);
      if (!isCured || step % 1000 === 0) await rank.barrier();
    }
  },
  async smallWindows(rank, isCured) {
    const world = new EventSimulation(rank, {
      entities: 4,
      event: codec.none,
      lookahead: isCured ? 2000 : 1,
    });
    for (const entity of world.localEntities()) world.schedule(entity, 0);
    await world.run((entity, time) => world.schedule(entity, time + 1), { until: 2e4 });
  },
};

export default (rank: Rank, [name, cured]: string[]): unknown => programs[name](rank, cured !== undefined);
