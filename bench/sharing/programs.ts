import { codec, HashTable, type Rank, serve } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { sum, timed } from '../harness/contenders.js';

export interface Input {
  /** The table has the first so many keys. */
  readonly keys: number;
  readonly lookups: number;
}

const BATCH = 4096;

const keyAt = (i: number): number => (Math.imul(i + 1, 0x2545f491) >>> 1) | 1;

/** Nine in ten of the keys that are looked up are in the table. */
function fillWanted(wanted: Int32Array, batch: number, keys: number): void {
  for (let i = 0; i < BATCH; i++) {
    const n = batch * BATCH + i;
    wanted[i] = keyAt((Math.imul(n ^ (n >>> 13), 0x9e3779b1) >>> 1) % keys) - Number(n % 10 === 0);
  }
}

/** Times a share of the lookups, and adds up the values that they find. */
async function lookUp(
  rank: Rank,
  { keys, lookups }: Input,
  sumOf: (wanted: Int32Array) => number,
): Promise<Sample> {
  const wanted = new Int32Array(BATCH);
  let total = 0;
  const seconds = await timed(rank, () =>
    rank.forEach(Math.floor(lookups / BATCH / 2) * (2 / rank.size), (batch) => {
      fillWanted(wanted, batch * rank.size + rank.id, keys);
      total += sumOf(wanted);
    }),
  );
  return { seconds, answer: await rank.allReduce(total, sum) };
}

/** Open addressing in one typed array, as full as the library's table is. */
export function plain(rank: Rank, input: Input): Promise<Sample> {
  const bits = Math.ceil(Math.log2((input.keys * 16) / 11));
  const slots = new Int32Array(2 << bits);
  const slotOf = (key: number): number => {
    const hash = Math.imul(key, 0x9e3779b1);
    let at = (Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> (32 - bits)) << 1;
    while (slots[at] !== key && slots[at] !== 0) at = (at + 2) & (slots.length - 1);
    return at;
  };
  for (let i = 0; i < input.keys; i++) {
    const at = slotOf(keyAt(i));
    slots[at] = keyAt(i);
    slots[at + 1] = keyAt(i) & 255;
  }
  return lookUp(rank, input, (wanted) => {
    let total = 0;
    for (let i = 0; i < BATCH; i++) total += slots[slotOf(wanted[i]) + 1];
    return total;
  });
}

export async function shared(rank: Rank, input: Input): Promise<Sample> {
  const table = new HashTable(rank, { key: codec.i32, value: codec.i32 });
  await rank.forEach(input.keys / rank.size, (i) => {
    const key = keyAt(i * rank.size + rank.id);
    table.insert(key, key & 255);
  });
  await table.sync();
  const start = performance.now();
  return table.share(async (all) => {
    const opening = (performance.now() - start) / 1000;
    const { seconds, answer } = await lookUp(rank, input, (wanted) => {
      let total = 0;
      for (let i = 0; i < BATCH; i++) total += all.get(wanted[i]) ?? 0;
      return total;
    });
    return { seconds: opening + seconds, answer };
  });
}

/** A service in which every rank looks up all the products of a call. It answers with the sum of their prices. */
export default async function main(rank: Rank, [count]: string[]): Promise<void> {
  const prices = new HashTable(rank, { key: codec.string, value: codec.u32, expected: Number(count) });
  await rank.forEach(Number(count) / rank.size, (i) => {
    const number = i * rank.size + rank.id;
    prices.insert(`item-${number}`, number % 1000);
  });
  await prices.share((all) =>
    serve(rank, (names: string[]) => names.reduce((total, name) => total + (all.get(name) ?? NaN), 0)),
  );
}
