import { type Reader, specialise, type Writer } from '../../../lib/index.js';
import { recordBytes } from '../keys/keys.js';
import type { Shard } from './shard.js';
import type { Store } from './store.js';

/** Finds packed keys, each given by the memory and the place at which it starts. */
export interface Search {
  /** The slot that has the key, or the complement of the empty one where it belongs. */
  readonly find: (shard: Shard, source: DataView, at: number) => number;
  /** Puts the key in that empty slot. Once it has its value, the shard must be reshaped if it is due. */
  readonly occupy: (shard: Shard, slot: number, source: Reader | Writer, at: number) => void;
  /** Where the key ends. */
  readonly keyEnd: (source: DataView, at: number) => number;
  /**
   * In a large table nearly every search misses the cache. This loads the slots of some messages first, in a loop with no branch that
   * depends on them, so that the processor waits for many at once. Gives for how many, at least one.
   * @param payload The bytes after each key, or -1 if a word there gives the number of further ones.
   */
  readonly prepare: (source: DataView, at: number, count: number, payload: number) => number;
  /** After `prepare`, for messages of one width: each one's hash, and the word at which its search starts until a shard is reshaped. */
  readonly hashes: Int32Array;
  readonly homes: Int32Array;
}

function searchCode(store: Store, bytesOf: typeof recordBytes): Search {
  const { keyWidth, valueWidth, valueAt, stride } = store.layout;
  const hasRecords = keyWidth === 0 || valueWidth < 0;
  const BLOCK = 256;
  const CACHED_BYTES = 2 ** 18;
  const strideWords = stride >> 2;
  // A search often runs into the next cache line.
  const ahead = Math.min(15, 2 * strideWords - 1);
  const homes = new Int32Array(BLOCK + 1);
  const hashes = new Int32Array(BLOCK);
  const places = new Int32Array(2 * BLOCK);

  const keyEnd: Search['keyEnd'] = (source, at) =>
    keyWidth > 0 ? at + keyWidth : at + 4 + bytesOf(source.getInt32(at + 4, true));

  const matches = (shard: Shard, slot: number, source: DataView, at: number): boolean => {
    const view = keyWidth > 0 ? shard.view : shard.arena.writer.view;
    const start = keyWidth > 0 ? slot : shard.words[(slot >> 2) + 1] - 4;
    const length = keyEnd(source, at) - at;
    for (let i = 4; i < length; i += 4)
      if (source.getInt32(at + i, true) !== view.getInt32(start + i, true)) return false;
    return true;
  };

  const find: Search['find'] = (shard, source, at) => {
    const { words, end } = shard;
    const hash = source.getInt32(at, true) || 1;
    let slot = Math.imul(Math.imul(hash, shard.scatter) >>> shard.shift, stride);
    for (;;) {
      const found = words[slot >> 2];
      if (found === hash && (keyWidth === 4 || matches(shard, slot, source, at))) return slot;
      if (found === 0) return ~slot;
      slot += stride;
      if (slot === end) slot = 0;
    }
  };

  const occupy: Search['occupy'] = (shard, slot, source, at) => {
    const { words } = shard;
    const { view } = source;
    const hash = (words[slot >> 2] = view.getInt32(at, true) || 1);
    for (let i = 4; i < keyWidth; i += 4) words[(slot + i) >> 2] = view.getInt32(at + i, true);
    if (keyWidth === 0) {
      words[(slot >> 2) + 1] = shard.arena.add(source, at + 4, keyEnd(view, at));
      store.recorded(shard);
    }
    store.added(shard, slot, hash);
  };

  const hashEvenly = (source: DataView, start: number, count: number, step: number): void => {
    for (let i = 0, at = start | 0; i < count; i++, at = (at + step) | 0)
      hashes[i] = source.getInt32(at, true);
  };
  const hashUnevenly = (source: DataView, start: number, count: number, payload: number): void => {
    for (let i = 0, at = start; i < count; i++) {
      hashes[i] = source.getInt32(at, true);
      at = keyEnd(source, at);
      at += payload >= 0 ? payload : 4 + source.getInt32(at, true);
    }
  };

  // The fewer instructions lie between two loads, the more of them the processor has under way. Hence a loop for each step.
  const touchOne = (shard: Shard, count: number): number => {
    const { words, end } = shard;
    const [scatter, shift] = [shard.scatter | 0, shard.shift | 0];
    for (let i = 0; i < count; i++)
      homes[i] = Math.imul(Math.imul(hashes[i], scatter) >>> shift, strideWords);
    if (end <= CACHED_BYTES) return 0;
    let touched = 0;
    homes[count] = 0;
    for (let i = 0; i < count; i += 2) {
      const a = homes[i];
      const b = homes[i | 1];
      touched |= words[a] | words[b] | words[(a + ahead) | 0] | words[(b + ahead) | 0];
    }
    return touched;
  };
  const touchMany = (shards: Shard[], mask: number, count: number): number => {
    let touched = 0;
    for (let i = 0; i < count; i++) {
      const { scatter, shift } = shards[hashes[i] & mask];
      homes[i] = Math.imul(Math.imul(hashes[i], scatter) >>> shift, strideWords);
    }
    for (let i = 0; i < count; i++) {
      const { words } = shards[hashes[i] & mask];
      touched |= words[homes[i]] | words[(homes[i] + ahead) | 0];
    }
    return touched;
  };

  /** Loads what the entries have in an arena. An entry is at its home, or mostly in one of the two slots after that. */
  const touchRecords = (shards: Shard[], mask: number, count: number): number => {
    for (let i = 0; i < count; i++) {
      const hash = hashes[i];
      const { words, end } = shards[hash & mask];
      let word = homes[i];
      if (word + 2 * strideWords < end >> 2) {
        word += strideWords & -Number(words[word] !== hash);
        word += strideWords & -Number(words[word] !== hash);
      }
      places[2 * i] = keyWidth === 0 ? words[word + 1] : 0;
      places[2 * i + 1] = valueWidth < 0 ? Math.max(0, words[word + (valueAt >> 2)]) : places[2 * i];
    }
    let touched = 0;
    for (let i = 0; i < count; i++) {
      const { view } = shards[hashes[i] & mask].arena.writer;
      touched |= view.getInt32(places[2 * i], true) | view.getInt32(places[2 * i + 1], true);
    }
    return touched;
  };

  const prepare: Search['prepare'] = (source, at, most, payload) => {
    const { shards, mask } = store;
    const count = Math.min(BLOCK, most);
    const isCached = mask === 0 && shards[0].end <= CACHED_BYTES;
    if (keyWidth > 0 && payload >= 0) hashEvenly(source, at, count, keyWidth + payload);
    else if (isCached) return count;
    else hashUnevenly(source, at, count, payload);
    store.touched = (mask === 0 ? touchOne(shards[0], count) : touchMany(shards, mask, count)) & 1;
    if (hasRecords && !isCached) store.touched ^= touchRecords(shards, mask, count) & 1;
    return count;
  };
  return { find, occupy, keyEnd, prepare, hashes, homes };
}

export function searchOf(store: Store): Search {
  const { keyWidth, valueWidth, stride } = store.layout;
  return specialise(searchCode, keyWidth, valueWidth, stride)(store, recordBytes);
}
