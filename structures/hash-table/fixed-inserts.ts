import { type FixedLayout, specialise } from '../../lib/index.js';
import type { Part } from './part.js';
import type { Shard } from './storage/shard.js';

/**
 * Applies the prepared inserts from number `first` up to `count`, of which the first lies at `at`. It stops before one that needs
 * more than it does, and after one that makes a shard due. Gives the number that it has come to.
 */
export type FastInserts = (source: DataView, at: number, first: number, count: number) => number;

/**
 * Where keys and values have a fixed width, a message has the layout of a slot. This repeats the search of `find`, because V8 keeps a shard's
 * fields in registers only in a loop that calls nothing.
 */
function fixedCode<K, V>(
  part: Part<K, V>,
  { load, store: put }: FixedLayout<V>,
  merge: ((existing: V, incoming: V) => V) | undefined,
): FastInserts {
  const { store } = part;
  const { hashes, homes } = part.search;
  const { valueAt, stride } = store.layout;
  const strideWords = stride >> 2;
  const adds = part.onNew === undefined;

  const copy = (words: Int32Array, word: number, source: DataView, at: number): void => {
    for (let i = 0; i < strideWords; i++) words[word + i] = source.getInt32(at + 4 * i, true);
  };
  const matches = (words: Int32Array, word: number, source: DataView, at: number): boolean => {
    for (let i = 4; i < valueAt; i += 4)
      if (words[word + (i >> 2)] !== source.getInt32(at + i, true)) return false;
    return true;
  };
  /** Gives false if it must stop after this one. */
  const add = (shard: Shard, word: number, source: DataView, at: number): boolean => {
    copy(shard.words, word, source, at);
    store.added(shard, 4 * word, shard.words[word]);
    return !shard.isDue;
  };

  return (source, start, first, count) => {
    const { shards, mask } = store;
    let at = start | 0;
    let i = first | 0;
    while (i < count) {
      const index = hashes[i] & mask;
      const shard = shards[index];
      const { view, words } = shard;
      const end = shard.end >> 2;
      for (; i < count && (hashes[i] & mask) === index; i++, at = (at + stride) | 0) {
        const hash = hashes[i];
        let word = homes[i];
        let found = words[word];
        while (found !== 0 && (found !== hash || (valueAt > 4 && !matches(words, word, source, at)))) {
          word = (word + strideWords) | 0;
          if (word === end) word = 0;
          found = words[word];
        }
        if (found === 0) {
          if (hash === 0 || !adds) return i;
          if (!add(shard, word, source, at)) return i + 1;
        } else if (merge === undefined) copy(words, word, source, at);
        else {
          const place = ((word << 2) + valueAt) | 0;
          put(view, place, merge(load(view, place), load(source, (at + valueAt) | 0)));
        }
      }
    }
    return i;
  };
}

export function fastInsertsOf<K, V>(
  part: Part<K, V>,
  merge: ((existing: V, incoming: V) => V) | undefined,
): FastInserts | undefined {
  const { fixed } = part.value;
  if (part.keys.width === 0 || fixed === undefined) return undefined;
  return specialise(fixedCode<K, V>, ...part.variant, merge)(part, fixed, merge);
}
