// Applying inserts: a kernel finds or adds their keys, and then the values of those that it has found are merged.
import { type Port, specialise } from '../../../lib/index.js';
import { ADDED, BLOCK, NEXT, PAIRS, STOP } from '../../../lib/internal.js';
import { keyOfRecord } from '../keys/keys.js';
import type { Part } from '../part.js';
import { keyEnd } from '../payloads.js';
import type { Insert } from '../storage/logs.js';
import { type MergePairs, mergeOf, type OnDuplicate } from './merges.js';
import type { Returned } from './promises.js';

const SHARED = { keyOfRecord, keyEnd, BLOCK, ADDED, NEXT, PAIRS, STOP };

function insertCode<K, V>(
  part: Part<K, V>,
  merge: MergePairs,
  fromOnNew: Returned | undefined,
  port: Port,
  { keyOfRecord, keyEnd, BLOCK, ADDED, NEXT, PAIRS, STOP }: typeof SHARED,
): Insert {
  const { keys, counts, work } = part;
  const onNew = fromOnNew && part.onNew;
  const { read } = part.payload;
  const { keyWidth, valueWidth } = part.layout;
  // The kernel stops after each new key, so that `onNew` sees the table as it is at that moment.
  const stopsAtNew = onNew === undefined ? 0 : 1;
  return (store, region, start, end, locality, mayYield) => {
    const { header, space } = store;
    let at = start;
    let ready = 0;
    let isOneShard = locality === 'shard' ? 1 : 0;
    part.isVisited = onNew !== undefined;
    while (at < end) {
      const { kernels } = store;
      const { words, reader } = space;
      const base = region.at;
      if (ready === 0) {
        ready = BLOCK;
        if (locality === 'anywhere') kernels.prefetch(header.at, base + at, base + end, BLOCK, valueWidth);
      }
      const taken = kernels.place(header.at, base + at, base + end, ready, store.list, stopsAtNew, isOneShard);
      const added = words[(header.at + ADDED) >> 2];
      const pairs = words[(header.at + PAIRS) >> 2];
      const stop = words[(header.at + STOP) >> 2];
      at = words[(header.at + NEXT) >> 2] - base;
      ready -= taken;
      store.size += added;
      counts.inserts += taken;
      counts.duplicates += taken - added;
      if (pairs > 0) merge(store, pairs);
      if (stop < 0) {
        store.makeRoom(base + at);
        isOneShard = 0;
      } else if (stop > 0 && onNew !== undefined) {
        work.announced++;
        const result = onNew(keyOfRecord(keys, reader, stop), read(reader, keyEnd(reader.view, stop, keyWidth)));
        if (typeof result === 'object') fromOnNew?.(result);
      }
      if (mayYield && port.shouldYield(0)) break;
    }
    part.isVisited = false;
    return at;
  };
}

/** @param fromOnNew Is given the objects that `onNew` returns. Without it, `onNew` is not called. */
export function insertsOf<K, V>(part: Part<K, V>, onDuplicate: OnDuplicate<V>, fromOnNew: Returned | undefined, port: Port): Insert {
  const make = specialise(insertCode<K, V>, ...part.variant, onDuplicate, fromOnNew === undefined);
  return make(part, mergeOf(part, onDuplicate), fromOnNew, port, SHARED);
}
