// The same work on one thread, without the library.
import type { Rank } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { timed } from '../harness/contenders.js';
import { checksum, type Input, keyOf, skewedKeys, text, textChecksum } from './inputs.js';

/** Linear probing over slots of 12 bytes: the key plus one, and the value. */
class PlainTable {
  view = new DataView(new ArrayBuffer(12 * 16));
  private shift = 28;
  private size = 0;

  home(key: number): number {
    return 12 * (Math.imul(key ^ (key >>> 15), 0x9e3779b1) >>> this.shift);
  }

  add(key: number, amount: number): void {
    const { view } = this;
    const end = 12 << (32 - this.shift);
    for (let slot = this.home(key); ; slot = slot + 12 === end ? 0 : slot + 12) {
      const found = view.getInt32(slot, true);
      if (found === key + 1) return view.setFloat64(slot + 4, view.getFloat64(slot + 4, true) + amount, true);
      if (found !== 0) continue;
      view.setInt32(slot, key + 1, true);
      view.setFloat64(slot + 4, amount, true);
      if (16 * ++this.size > end) this.grow();
      return;
    }
  }

  *entries(view = this.view): Generator<[number, number]> {
    for (let slot = 0; slot < view.byteLength; slot += 12)
      if (view.getInt32(slot, true) !== 0)
        yield [view.getInt32(slot, true) - 1, view.getFloat64(slot + 4, true)];
  }

  private grow(): void {
    const old = this.view;
    this.view = new DataView(new ArrayBuffer(2 * old.byteLength));
    this.shift--;
    this.size = 0;
    for (let slot = 0; slot < old.byteLength; slot += 12)
      if (old.getInt32(slot, true) !== 0)
        this.add(old.getInt32(slot, true) - 1, old.getFloat64(slot + 4, true));
  }
}

export async function plain(rank: Rank, { count, keys }: Input): Promise<Sample> {
  const table = new PlainTable();
  const seconds = await timed(rank, () => {
    for (let i = 0; i < count; i++) table.add(keyOf(i, keys), 1);
  });
  return { seconds, answer: checksum(table.entries()) };
}

/** The same table, with the slots of 250 keys loaded before any is used. */
export async function batched(rank: Rank, { count, keys }: Input): Promise<Sample> {
  const table = new PlainTable();
  const [batch, homes] = [new Int32Array(250), new Int32Array(251)];
  const addBatch = (first: number): void => {
    const { view } = table;
    let touched = 0;
    for (let i = 0; i < 250; i++) homes[i] = table.home((batch[i] = keyOf(first + i, keys)));
    for (let i = 0; i < 250; i++) touched |= view.getInt32(homes[i], true);
    homes[250] = touched;
    for (let i = 0; i < 250; i++) table.add(batch[i], 1);
  };
  const seconds = await timed(rank, () => {
    for (let first = 0; first < count; first += 250) addBatch(first);
  });
  return { seconds, answer: checksum(table.entries()) };
}

/** Slots of six words, which double as they fill: a shop, a product, the sales, one that is unused, and the amount. */
class SalesTable {
  words = new Int32Array(6 * 16);
  amounts = new Float64Array(this.words.buffer);
  private shift = 28;
  private size = 0;

  add(shop: number, product: number, sales: number, amount: number): void {
    const { words } = this;
    const mixed = Math.imul(shop ^ Math.imul(product, 0x85ebca6b), 0x9e3779b1);
    let slot = 6 * (Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) >>> this.shift);
    while (words[slot + 2] !== 0 && (words[slot] !== shop || words[slot + 1] !== product))
      slot = slot + 6 === words.length ? 0 : slot + 6;
    const isNew = words[slot + 2] === 0;
    words[slot + 2] += sales;
    this.amounts[(slot >> 1) + 2] += amount;
    if (!isNew) return;
    words[slot] = shop;
    words[slot + 1] = product;
    if (48 * ++this.size > 5 * words.length) this.grow();
  }

  private grow(): void {
    const { words, amounts } = this;
    this.words = new Int32Array(2 * words.length).fill(0);
    this.amounts = new Float64Array(this.words.buffer);
    this.shift--;
    this.size = 0;
    for (let slot = 0; slot < words.length; slot += 6)
      if (words[slot + 2] !== 0)
        this.add(words[slot], words[slot + 1], words[slot + 2], amounts[(slot >> 1) + 2]);
  }
}

export async function structs(rank: Rank, { count, keys }: Input): Promise<Sample> {
  const drawn = skewedKeys(0, count, keys);
  const table = new SalesTable();
  const addSome = (first: number): void => {
    for (let i = first; i < first + 1000; i++) table.add(drawn[i] & 1023, drawn[i] >> 10, 1, i & 255);
  };
  const seconds = await timed(rank, () => {
    for (let first = 0; first < count; first += 1000) addSome(first);
  });
  const { words, amounts } = table;
  let total = 0;
  for (let slot = 0; slot < words.length; slot += 6)
    total += (words[slot] + words[slot + 1]) * words[slot + 2] + amounts[(slot >> 1) + 2];
  return { seconds, answer: total };
}

export async function stringMap(rank: Rank, { count, keys }: Input): Promise<Sample> {
  const map = new Map<string, number>();
  const seconds = await timed(rank, () => {
    for (let i = 0; i < count; i++) {
      const key = `key${keyOf(i, keys)}`;
      map.set(key, (map.get(key) ?? 0) + 1);
    }
  });
  return { seconds, answer: textChecksum(map) };
}

/** It splits 64 KiB at a time, which is faster than all at once. */
export async function splitting(rank: Rank, { count, keys }: Input): Promise<Sample> {
  const bytes = text(0, count, keys);
  const map = new Map<string, number>();
  const seconds = await timed(rank, () => {
    for (let start = 0, end; start < bytes.length; start = end + 1) {
      end = bytes.lastIndexOf(32, start + 2 ** 16);
      for (const word of bytes.toString('latin1', start, end).split(' '))
        map.set(word, (map.get(word) ?? 0) + 1);
    }
  });
  return { seconds, answer: textChecksum(map) };
}
