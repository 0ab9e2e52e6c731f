import type { LocalNodes } from 'multipol';
import { InputError } from '../../io/text/input-error.js';

/** Takes from each node the weighted sum of those that it reads. */
export function update({ count, states, firstEdge, sources, weights, neighbours }: LocalNodes<number>): void {
  for (let node = 0, edge = 0; node < count; node++) {
    let sum = 0;
    for (const end = firstEdge[node + 1]; edge < end; edge++)
      sum += weights[edge] * neighbours[sources[edge]];
    states[node] -= sum;
  }
}

/** Sums that do not depend on the order of their terms, as sums of doubles would. */
export interface Digest {
  /** Of a hash of each node's id and bits, modulo 2^32. */
  readonly hashes: readonly [number, number];
  /** Of the squares, in units of 2^-40. */
  readonly squares: bigint;
}

export function digest({ count, ids, states }: Pick<LocalNodes<number>, 'count' | 'ids' | 'states'>): Digest {
  const bits = new DataView(new ArrayBuffer(8));
  const mix = (word: number): number => Math.imul(word ^ (word >>> 15), 0x21f0aaad);
  let [first, second, squares] = [0, 0, 0n];
  for (let node = 0; node < count; node++) {
    bits.setFloat64(0, states[node]);
    const hash = mix(mix(mix(ids[node] + 1) ^ bits.getInt32(0)) ^ bits.getInt32(4));
    first = (first + hash) >>> 0;
    second = (second + mix(mix(hash) + bits.getInt32(0))) >>> 0;
    if (!(Math.abs(states[node]) < 1e100))
      throw new InputError('the fields have grown out of range: use fewer steps');
    squares += BigInt(Math.round(states[node] ** 2 * 2 ** 40));
  }
  return { hashes: [first, second], squares };
}

export const addDigests = (a: Digest, b: Digest): Digest => ({
  hashes: [(a.hashes[0] + b.hashes[0]) >>> 0, (a.hashes[1] + b.hashes[1]) >>> 0],
  squares: a.squares + b.squares,
});

export const checksumOf = ({ hashes }: Digest): string =>
  hashes.map((hash) => hash.toString(16).padStart(8, '0')).join('');
