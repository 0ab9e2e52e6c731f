import { codec, type Codec, type Scope } from '../../lib/index.js';
import { decoded, encoded } from '../../lib/internal.js';
import { iterate } from './iteration.js';
import type { Part } from './part.js';

type Compare<K, V> = (a: [key: K, value: V], b: [key: K, value: V]) => number;

/** The first `count` of this rank's entries, in order. Most entries cost one comparison, with the last of the best so far. */
function localTop<K, V>(part: Part<K, V>, count: number, compare: Compare<K, V>): [K, V][] {
  const best: [K, V][] = [];
  let last: [K, V] | undefined;
  const prune = (): void => {
    best.sort(compare).splice(count);
    last = best[count - 1];
  };
  for (const entry of iterate(part, true))
    if ((last === undefined || compare(entry, last) < 0) && best.push(entry) >= 2 * count) prune();
  prune();
  return best;
}

/** Collective. Entries travel as their codecs write them, so they come out as `get` would give them. */
export async function top<K, V>(
  scope: Scope,
  part: Part<K, V>,
  count: number,
  compare: Compare<K, V>,
): Promise<[K, V][]> {
  const list: Codec<[K, V][]> = codec.array(codec.tuple(part.key, part.value));
  const own = count > 0 ? part.visiting(() => localTop(part, count, compare)) : [];
  const merge = (a: Uint8Array, b: Uint8Array): Uint8Array =>
    encoded(list, [...decoded(list, a), ...decoded(list, b)].sort(compare).slice(0, count));
  return decoded(list, await scope.allReduce(encoded(list, own), merge));
}
