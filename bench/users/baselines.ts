// The same programs for one thread, without multipol. They are run compiled, with a function's name first.
import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { chunks } from '../harness/chunks.js';
import { bandsOf } from './bands.js';

/** Union-find, in which a root has the least name. */
class Forest {
  private readonly names: string[] = [];
  private readonly parents: number[] = [];

  add(name: string): number {
    this.parents.push(this.names.length);
    return this.names.push(name) - 1;
  }

  link(first: number, second: number): void {
    const [a, b] = [this.rootOf(first), this.rootOf(second)];
    if (a === b) return;
    if (this.names[a] < this.names[b]) this.parents[b] = a;
    else this.parents[a] = b;
  }

  write(path: string): void {
    const { names, parents } = this;
    const lines = names.flatMap((name, v) => (parents[v] === v ? [] : `${name} ${names[this.rootOf(v)]}\n`));
    writeFileSync(path, lines.sort().join(''));
  }

  private rootOf(vertex: number): number {
    const { parents } = this;
    while (parents[vertex] !== vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
  }
}

function accountsWithMap(input: string, output: string): void {
  const forest = new Forest();
  const numbers = new Map<string, number>();
  const numberOf = (name: string): number => {
    let number = numbers.get(name);
    if (number === undefined) numbers.set(name, (number = forest.add(name)));
    return number;
  };
  for (const bytes of chunks(input))
    for (const line of bytes.toString().split('\n')) {
      const gap = line.indexOf(' ');
      if (gap >= 0) forest.link(numberOf(line.slice(0, gap)), numberOf(line.slice(gap + 1)));
    }
  forest.write(output);
}

/** Makes one string for each name: a slot has a hash, where the name first came, its length and its number. */
function accountsInPlace(input: string, output: string): void {
  const forest = new Forest();
  const bytes = readFileSync(input);
  const slots = new Int32Array(4 * 2 ** 21);
  const numberOf = (start: number, end: number, hash: number): number => {
    for (let slot = 4 * (Math.imul(hash, 0x9e3779b1) >>> 11); ; slot = (slot + 4) & (slots.length - 1)) {
      if (slots[slot + 2] === 0)
        slots.set([hash, start, end - start, forest.add(bytes.toString('latin1', start, end))], slot);
      if (slots[slot] !== hash || slots[slot + 2] !== end - start) continue;
      let at = start;
      while (at < end && bytes[at] === bytes[slots[slot + 1] + at - start]) at++;
      if (at === end) return slots[slot + 3];
    }
  };
  for (let at = 0, start = 0, hash = 0, first = 0; at < bytes.length; at++) {
    if (bytes[at] > 32) {
      hash = Math.imul(hash ^ bytes[at], 0x01000193);
      continue;
    }
    if (bytes[at] === 32) first = numberOf(start, at, hash);
    else forest.link(first, numberOf(start, at, hash));
    start = at + 1;
    hash = 0;
  }
  forest.write(output);
}

/** The ids ascend, so it can write each document as it reads it. */
function nearDuplicates(input: string, output: string): void {
  let [bits, size] = [16, 0];
  let slots = new Float64Array(1 << bits);
  const isNew = (band: number): boolean => {
    let slot = Math.imul(band, 0x9e3779b1) >>> (32 - bits);
    while (slots[slot] !== 0 && slots[slot] !== band) slot = (slot + 1) & (slots.length - 1);
    if (slots[slot] !== 0) return false;
    slots[slot] = band;
    if (++size < slots.length / 2) return true;
    const old = slots;
    [slots, size] = [new Float64Array(1 << ++bits), 0];
    for (const kept of old) if (kept !== 0) isNew(kept);
    return true;
  };
  const isKept = (line: string): boolean =>
    line !== '' &&
    !bandsOf((JSON.parse(line) as { text: string }).text)
      .map(isNew)
      .includes(false);
  const fd = openSync(output, 'w');
  for (const bytes of chunks(input)) {
    const kept = bytes.toString().split('\n').filter(isKept);
    writeFileSync(fd, kept.map((line) => `${line}\n`).join(''));
  }
}

/** From the end of the game, whose small searches fill the table for the large ones. */
const baselines: Record<string, (...args: string[]) => unknown> = {
  accountsWithMap,
  accountsInPlace,
  nearDuplicates,
};
await baselines[process.argv[2]](...process.argv.slice(3));
