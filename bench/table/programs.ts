import { codec, HashTable, type Rank } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { sum, timed } from '../harness/contenders.js';
import { crowd } from '../runtime/crowd.js';
import { checksum, type Input, keyOf, skewedKeys, text, textChecksum } from './inputs.js';

const BATCH = 10_000;

const numbers = (rank: Rank): HashTable<number, number> =>
  new HashTable(rank, { key: codec.u32, value: codec.f64, onDuplicate: (a, b) => a + b });
const strings = (rank: Rank): HashTable<string, number> =>
  new HashTable(rank, { key: codec.string, value: codec.f64, onDuplicate: (a, b) => a + b });

/** Times filling a table, up to its sync. */
async function fill<K>(
  rank: Rank,
  table: HashTable<K, number>,
  check: (entries: Iterable<[K, number]>) => number,
  loop: () => Promise<void>,
): Promise<Sample> {
  const seconds = await timed(rank, () => loop().then(() => table.sync()));
  return { seconds, answer: await rank.allReduce(check(table.localEntries()), sum) };
}

export async function insert(rank: Rank, { count, keys, crowded }: Input): Promise<Sample> {
  if (crowded) await crowd(rank);
  const table = numbers(rank);
  const { id, size } = rank;
  return fill(rank, table, checksum, () =>
    rank.forEach(count / size, (i) => table.insert(keyOf(i * size + id, keys), 1)),
  );
}

export async function insertMany(rank: Rank, { count, keys, crowded }: Input): Promise<Sample> {
  if (crowded) await crowd(rank);
  const table = numbers(rank);
  const batch = new Uint32Array(BATCH);
  const ones = new Float64Array(BATCH).fill(1);
  const send = (n: number): void => {
    const first = (n * rank.size + rank.id) * BATCH;
    for (let i = 0; i < BATCH; i++) batch[i] = keyOf(first + i, keys);
    table.insertMany(batch, ones);
  };
  return fill(rank, table, checksum, () => rank.forEach(count / rank.size / BATCH, send));
}

export async function handler(rank: Rank, { count, keys, crowded }: Input): Promise<Sample> {
  if (crowded) await crowd(rank);
  const table = numbers(rank);
  const add = table.handler(codec.f64, (entry, amount) => (entry.value = (entry.value ?? 0) + amount));
  const { id, size } = rank;
  return fill(rank, table, checksum, () =>
    rank.forEach(count / size, (i) => add.send(keyOf(i * size + id, keys), 1)),
  );
}

/** Each key's value is the key, so the answer is that of the inserts. */
export async function getMany(rank: Rank, { count, keys, crowded }: Input): Promise<Sample> {
  if (crowded) await crowd(rank);
  const table = numbers(rank);
  await rank.forEach(keys, (key) => key % rank.size === rank.id && table.insert(key, key));
  await table.sync();
  const batch = new Uint32Array(BATCH);
  let total = 0;
  const ask = (first: number): Promise<(number | undefined)[]> => {
    for (let i = 0; i < BATCH; i++) batch[i] = keyOf(first + i, keys);
    return table.getMany(batch);
  };
  const add = (values: (number | undefined)[]): number => {
    let part = 0;
    for (let i = 0; i < values.length; i++) part += values[i] ?? NaN;
    return part;
  };
  const seconds = await timed(rank, async () => {
    for (let first = rank.id * BATCH; first < count; first += rank.size * BATCH)
      total += add(await ask(first));
  });
  return { seconds, answer: await rank.allReduce(total, sum) };
}

export async function stringKeys(rank: Rank, { count, keys, crowded }: Input): Promise<Sample> {
  if (crowded) await crowd(rank);
  const table = strings(rank);
  const { id, size } = rank;
  return fill(rank, table, textChecksum, () =>
    rank.forEach(count / size, (i) => table.insert(`key${keyOf(i * size + id, keys)}`, 1)),
  );
}

export async function slices(rank: Rank, { count, keys, crowded }: Input): Promise<Sample> {
  if (crowded) await crowd(rank);
  const table = strings(rank);
  const bytes = text((count / rank.size) * rank.id, (count / rank.size) * (rank.id + 1), keys);
  let start = 0;
  const countWords = (piece: number): void => {
    const end = Math.min(bytes.length, (piece + 1) * BATCH);
    for (let at = piece * BATCH; at < end; at++) {
      if (bytes[at] !== 32) continue;
      table.insertSlice(bytes, start, at, 1);
      start = at + 1;
    }
  };
  return fill(rank, table, textChecksum, () => rank.forEach(Math.ceil(bytes.length / BATCH), countWords));
}

/** Counts the sales of each shop and product, and adds up their amounts. */
export async function structs(rank: Rank, { count, keys }: Input): Promise<Sample> {
  const first = (count / rank.size) * rank.id;
  const drawn = skewedKeys(first, first + count / rank.size, keys);
  const table = new HashTable(rank, {
    key: codec.tuple(codec.u32, codec.u32),
    value: codec.struct({ sales: codec.u32, amount: codec.f64 }),
    onDuplicate: (a, b) => ({ sales: a.sales + b.sales, amount: a.amount + b.amount }),
  });
  const seconds = await timed(rank, async () => {
    await rank.forEach(drawn.length, (i) =>
      table.insert([drawn[i] & 1023, drawn[i] >> 10], { sales: 1, amount: (first + i) & 255 }),
    );
    await table.sync();
  });
  let total = 0;
  for (const [[shop, product], { sales, amount }] of table.localEntries())
    total += (shop + product) * sales + amount;
  return { seconds, answer: await rank.allReduce(total, sum) };
}

/** Fills one rank's part, and reads a thousandth of it back. The answer is how many of those are right, and the size. */
export async function capacity(
  rank: Rank,
  { count, texts }: { count: number; texts?: boolean },
): Promise<Sample> {
  const valueOf = (key: number): number | string => (texts ? `the value of key ${key}` : key ^ 5);
  const table = new HashTable(rank, {
    key: codec.u32,
    value: (texts ? codec.string : codec.u32) as typeof codec.any,
  });
  const seconds = await timed(rank, () =>
    rank.forEach(count, (key) => table.insert(key, valueOf(key))).then(() => table.sync()),
  );
  let right = 0;
  for (let key = 0; key < count; key += 1000) right += Number(table.getLocal(key) === valueOf(key));
  return { seconds, answer: [right, table.localSize], heap: process.memoryUsage().heapUsed / 2 ** 20 };
}
