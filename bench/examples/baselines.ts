// The examples for one thread, without multipol. Each prints what its example does. They are run compiled, with an example's name first.
import { readFileSync, writeFileSync } from 'node:fs';
import { kmersOf } from '../../examples/kmers.js';
import { goBackN } from '../../examples/model-checker.js';
import { chunks } from '../harness/chunks.js';
import { sessions } from './sessions.js';

function printWords(entries: [string, number][]): void {
  console.log(`${entries.reduce((sum, [, count]) => sum + count, 0)} words, ${entries.length} distinct`);
  const bar =
    Float64Array.from(entries, ([, count]) => count)
      .sort()
      .at(-10) ?? 0;
  const top = entries.filter(([, count]) => count >= bar).sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1));
  for (const [word, count] of top.slice(0, 10)) console.log(`${String(count).padStart(8)} ${word}`);
}

function wordsWithMap(path: string): void {
  const counts = new Map<string, { count: number }>();
  for (const bytes of chunks(path))
    for (const word of bytes
      .toString()
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? []) {
      const known = counts.get(word);
      if (known === undefined) counts.set(word, { count: 1 });
      else known.count++;
    }
  printWords(Array.from(counts, ([word, { count }]) => [word, count]));
}

/** Makes no strings: a slot has a hash, where the word first came, its length and its count. */
function wordsInPlace(path: string): void {
  const bytes = readFileSync(path);
  const slots = new Int32Array(4 * 2 ** 21);
  const add = (start: number, length: number, hash: number): void => {
    for (let slot = 4 * (Math.imul(hash, 0x9e3779b1) >>> 11); ; slot = (slot + 4) & (slots.length - 1)) {
      if (slots[slot + 3] === 0) return slots.set([hash, start, length, 1], slot);
      if (slots[slot] !== hash || slots[slot + 2] !== length) continue;
      let same = 0;
      while (same < length && bytes[start + same] === bytes[slots[slot + 1] + same]) same++;
      if (same === length) return void slots[slot + 3]++;
    }
  };
  for (let at = 0, start = 0, hash = 0; at < bytes.length; at++) {
    const byte = bytes[at] | 32;
    if (byte >= 97 && byte <= 122) hash = Math.imul(hash ^ (bytes[at] = byte), 0x01000193);
    else {
      if (at > start) add(start, at - start, hash);
      start = at + 1;
      hash = 0;
    }
  }
  const entries: [string, number][] = [];
  for (let slot = 0; slot < slots.length; slot += 4)
    if (slots[slot + 3] > 0)
      entries.push([
        bytes.toString('latin1', slots[slot + 1], slots[slot + 1] + slots[slot + 2]),
        slots[slot + 3],
      ]);
  printWords(entries);
}

/** Slots of three words, which double as they fill. It loads the slots of 256 k-mers before it counts them. */
function kmers(path: string): void {
  let [bits, size] = [16, 0];
  let slots = new Int32Array(3 << bits);
  const homeOf = (low: number, high: number): number =>
    3 * (Math.imul(low ^ Math.imul(high, 0x85ebca6b) ^ (low >>> 15), 0x9e3779b1) >>> (32 - bits));
  const add = (home: number, low: number, high: number, count: number): void => {
    let slot = home;
    while (slots[slot + 2] !== 0 && (slots[slot] !== low || slots[slot + 1] !== high))
      slot = slot + 3 === slots.length ? 0 : slot + 3;
    if (slots[slot + 2] === 0) size++;
    slots[slot] = low;
    slots[slot + 1] = high;
    slots[slot + 2] += count;
  };
  const grow = (): void => {
    const old = slots;
    slots = new Int32Array(3 << ++bits).fill((size = 0));
    for (let i = 0; i < old.length; i += 3)
      if (old[i + 2] > 0) add(homeOf(old[i], old[i + 1]), old[i], old[i + 1], old[i + 2]);
  };
  const homes = new Int32Array(257);
  const addBlock = (words: Int32Array, first: number, count: number): void => {
    for (let i = 0; i < count; i++) homes[i] = homeOf(words[first + 2 * i], words[first + 2 * i + 1]);
    for (let i = 0; i < count; i++) homes[256] |= slots[homes[i] + 2];
    for (let i = 0; i < count; i++) add(homes[i], words[first + 2 * i], words[first + 2 * i + 1], 1);
  };
  for (const bytes of chunks(path, (some) => some.lastIndexOf('\n@read') + 1 || some.length)) {
    const { buffer, length } = kmersOf(bytes);
    const words = new Int32Array(buffer);
    for (let first = 0; first < length; first += 256) {
      if (size > 0.625 * 2 ** bits) grow();
      addBlock(words, 2 * first, Math.min(256, length - first));
    }
  }
  const histogram: number[] = [];
  for (let i = 2; i < slots.length; i += 3)
    if (slots[i] > 0) histogram[slots[i]] = (histogram[slots[i]] ?? 0) + 1;
  histogram.forEach((count, times) => console.log(`${times} ${count}`));
}

function modelChecker(...args: string[]): void {
  const model = goBackN(...(args.map(Number) as [number, number, number]));
  const parents = new Map([[model.initial, '']]);
  let bad: string | undefined;
  // A map's iterator sees what is added meanwhile, so it is the queue too.
  for (const state of parents.keys()) {
    if (model.isBad(state)) bad ??= state;
    model.successors(state, (next) => parents.has(next) || parents.set(next, state));
  }
  const path: string[] = [];
  for (let state = bad; state; state = parents.get(state)) path.unshift(state);
  console.log(`${parents.size} states\na wrong delivery in ${path.length - 1} steps: ${path.join(' ')}`);
}

function revenue(customers: string, orders: string, output: string): void {
  const each = <T>(path: string, take: (value: T) => unknown): void => {
    for (const bytes of chunks(path))
      for (const line of bytes.toString().split('\n')) if (line !== '') take(JSON.parse(line) as T);
  };
  const byCountry = new Map<string, Map<number, number>>();
  const byCustomer: (Map<number, number> | undefined)[] = [];
  each<{ id: number; country: string }>(customers, ({ id, country }) => {
    if (!byCountry.has(country)) byCountry.set(country, new Map());
    byCustomer[id] = byCountry.get(country);
  });
  each<Record<string, number>>(orders, ({ customer, product, quantity, cents }) => {
    const totals = byCustomer[customer];
    totals?.set(product, (totals.get(product) ?? 0) + quantity * cents);
  });
  const rows = [...byCountry].flatMap(([country, totals]) =>
    Array.from(totals, ([product, cents]) => ({ country, product, cents })),
  );
  rows.sort((a, b) => b.cents - a.cents || a.product - b.product || (a.country < b.country ? -1 : 1));
  writeFileSync(output, rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
}

const baselines: Record<string, (...args: string[]) => void> = {
  wordsWithMap,
  wordsInPlace,
  kmers,
  modelChecker,
  revenue,
  sessions,
};
baselines[process.argv[2]](...process.argv.slice(3));
