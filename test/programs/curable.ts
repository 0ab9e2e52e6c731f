// Programs with one fault each. With a second argument, each has taken the advice that mprof gives for it.
import { codec, type Codec, EventSimulation, forkJoin, HashTable, type Rank } from 'multipol';

const { f64, string, u32 } = codec;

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
