// Misuse that must not compile. docs.test.js gives this file to tsc.
import {
  codec,
  type Codec,
  EventSimulation,
  forkJoin,
  HashTable,
  Incumbent,
  type Rank,
  type Sendable,
  SharedCache,
  Snapshot,
  TaskStealer,
  type ValueOf,
} from 'multipol';

export default async function main(rank: Rank) {
  const moves = rank.handler(codec.struct({ x: codec.i32, who: codec.string }), ({ x }) => x + 1);
  // @ts-expect-error a field is missing
  moves.send(0, { x: 1 });
  // @ts-expect-error u64 carries bigints
  rank.handler(codec.u64, () => {}).send(0, 1);
  // @ts-expect-error the result does not match its codec
  rank.procedure(codec.u32, codec.string, (n) => n);
  // @ts-expect-error there is no such scheduler
  rank.fiber(() => {}, { scheduler: 'lifo' });
  // @ts-expect-error the runtime is private
  void rank.runtime;

  // @ts-expect-error a parent is a rank or an object
  new Snapshot({});

  const row = codec.struct({
    id: codec.u32,
    note: codec.optional(codec.string),
    at: codec.nullable(codec.f32),
  });
  const short: Sendable<ValueOf<typeof row>> = { id: 1, at: null };
  rank.handler(row, ({ note }) => note?.length).send(0, short);
  rank.handler(codec.struct({ rows: codec.array(row) }), () => {}).send(0, { rows: [{ id: 1, at: 2 }] });
  // @ts-expect-error only an optional field may be left out
  rank.handler(row, () => {}).send(0, { id: 1 });
  const pair = [1, [2, 3]] as const;
  rank.handler(codec.tuple(codec.u8, codec.array(codec.u8)), () => {}).send(0, pair);
  // A type that has all the fields serves too, and so does a struct of codecs that are not known yet.
  type Full = { id: number; note: string | undefined; at: number | null };
  rank.handler(row satisfies Codec<Full>, (full: Full) => full.id);
  codec.struct<Full>({
    id: codec.u32,
    note: codec.optional(codec.string),
    at: codec.nullable(codec.f32),
  }) satisfies Codec<Full>;
  void (<T>(item: Codec<T>): Codec<{ item: T; next: T | undefined }> =>
    codec.struct({ item, next: codec.optional(item) }));
  void (<T>(item: Codec<T>, value: T) =>
    rank.handler(codec.struct({ item }), () => {}).send(0, { item: value }));
  void (<T>(item: Codec<T>, value: T) =>
    rank
      .handler(codec.struct({ item, n: codec.optional(codec.u8) }), (got): T => got.item)
      .send(0, { item: value, n: 1 }));

  const rows = new HashTable(rank, { key: codec.u32, value: row });
  rows.insert(1, short);
  (await rows.get(1)) satisfies Full | undefined;
  await rank.procedure(row, row, ({ id }) => ({ id, at: null })).call(0, short);
  new TaskStealer(rank, { task: row }).add(short);
  // @ts-expect-error a typed array is no plain object
  rank.handler(codec.f64Array, () => {}).send(0, {});

  const shape = codec.union('kind', {
    dot: {},
    label: { text: codec.string, size: codec.optional(codec.u8) },
  });
  const draw = rank.handler(shape, (value) => value.kind === 'label' && value.text.length);
  draw.send(0, { kind: 'label', text: '' });
  // @ts-expect-error a label has a text
  draw.send(0, { kind: 'label' });
  // @ts-expect-error the places are the other way round
  rank.handler(codec.tuple(codec.string, codec.i64), () => {}).send(0, [1n, '']);
  // @ts-expect-error it has been given a type
  rank.handler(codec.cloned<Date>(), () => {}).send(0, 1);

  const texts = { task: codec.u32, result: codec.string };
  await forkJoin(rank, 0, texts, function* (task, stop) {
    const [first] = yield [task + 1];
    // @ts-expect-error a yield gives the results, which are strings
    stop(first.length);
    return first;
  });
  // @ts-expect-error a task is a number
  await forkJoin(rank, 0, texts, function* () {
    return (yield ['1'])[0];
  });
  // @ts-expect-error the solution is missing
  new Incumbent(rank, { goal: 'min', solution: codec.string }).offer(1);
  const world = new EventSimulation(rank, { entities: 1, event: codec.string, lookahead: 1 });
  // @ts-expect-error an event is a string
  await world.run((entity, time, event) => world.schedule(entity, time, event.length));
  // @ts-expect-error a cache may have forgotten
  new SharedCache(rank, { key: codec.u32, value: codec.u32, entries: 1 }).get(1).toFixed();

  const table = new HashTable(rank, { key: codec.string, value: codec.f64 });
  // @ts-expect-error the key is a string
  table.insert(1, 1);
  // @ts-expect-error the key may be absent
  const value: number = await table.get('a');
  return value;
}
