import { codec, type Codec } from '../../lib/index.js';
import { decoded, encoded } from '../../lib/internal.js';
import { readAll } from './iteration.js';
import type { Part } from './part.js';

export type Compare<K, V> = (a: [key: K, value: V], b: [key: K, value: V]) => number;

/** The first `count` of this rank's entries, in order. Most cost one comparison, with the last that is still in the running. */
function localTop<K, V>(part: Part<K, V>, count: number, compare: Compare<K, V>): [K, V][] {
  const best: [K, V][] = [];
  let bar: [K, V] | undefined;
  const prune = (): void => {
    best.sort(compare).splice(count);
    bar = best[count - 1];
  };
  if (count > 0)
    readAll(
      part,
      (key, value) => {
        const entry: [K, V] = [key, value];
        if ((bar === undefined || compare(entry, bar) < 0) && best.push(entry) >= 2 * count) prune();
      },
      compare,
    );
  prune();
  return best;
}

/** @param allReduce That of the table. Entries go through it as their codecs write them, so they come out as `get` would give them. */
export async function top<K, V>(
  part: Part<K, V>,
  count: number,
  compare: Compare<K, V>,
  allReduce: (value: Uint8Array, op: (a: Uint8Array, b: Uint8Array) => Uint8Array) => Promise<Uint8Array>,
): Promise<[K, V][]> {
  const list: Codec<[K, V][]> = codec.array(codec.tuple(part.key, part.value));
  const merge = (a: Uint8Array, b: Uint8Array): Uint8Array =>
    encoded(list, [...decoded(list, a), ...decoded(list, b)].sort(compare).slice(0, count));
  return decoded(list, await allReduce(encoded(list, localTop(part, count, compare)), merge));
}
