import { inspect } from 'node:util';
import type { KeyCount } from './detail.js';

const MAX_KEYS = 128;

const show = (key: unknown): string =>
  inspect(key, { breakLength: Infinity, maxStringLength: 60, maxArrayLength: 12 });

/** Finds the most frequent of the keys that a table samples, as Misra and Gries do: never too high a count, and little too low. */
export class HotKeys {
  private readonly counts = new Map<unknown, number>();
  private total = 0;

  constructor(private readonly table: string) {}

  /** @param weight How many operations the sample stands for. */
  readonly add = (key: unknown, weight: number): void => {
    const { counts } = this;
    // An object has no identity here. Its text is marked, so that it is not taken for a string's.
    const name = typeof key === 'object' ? `\0${show(key)}` : key;
    this.total += weight;
    if (counts.set(name, (counts.get(name) ?? 0) + weight).size <= MAX_KEYS) return;
    const least = Float64Array.from(counts.values()).sort()[MAX_KEYS / 2];
    for (const [other, count] of counts) {
      if (count > least) counts.set(other, count - least);
      else counts.delete(other);
    }
  };

  get hottest(): KeyCount {
    const [name, count] = [...this.counts].reduce((a, b) => (b[1] > a[1] ? b : a), ['', 0]);
    const key = typeof name === 'string' && name.startsWith('\0') ? name.slice(1) : show(name);
    return { table: this.table, key, count, total: this.total, cure: 'none' };
  }
}
