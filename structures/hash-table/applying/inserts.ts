// Applying inserts: a kernel finds or adds their keys, and then the values of those that it has found are merged.
import { type Port, specialise } from '../../../lib/index.js';
import { ADDED, BLOCK, NEXT, PAIRS, type Region, STOP } from '../../../lib/internal.js';
import { keyOfRecord } from '../keys/keys.js';
import type { Part } from '../part.js';
import { keyEnd } from '../payloads.js';
import type { Insert } from '../storage/logs.js';
import type { Store } from '../storage/store.js';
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
  const { keyWidth, valueWidth, slotWidth } = part.layout;
  // The kernel stops after each new key, so that `onNew` sees the table as it is at that moment.
  const stopsAtNew = onNew === undefined ? 0 : 1;
  const isFixed = keyWidth > 0 && valueWidth >= 0;
  const blockBytes = BLOCK * slotWidth;

  /** Places the inserts of a block in their order, and gives how far it has come. */
  const placeAll = (store: Store, region: Region, start: number, end: number, mayYield: boolean): number => {
    const { header, space } = store;
    let at = start;
    while (at < end) {
      const { words, reader } = space;
      const base = region.at;
      const taken = store.kernels.place(header.at, base + at, base + end, store.list, stopsAtNew);
      const added = words[(header.at + ADDED) >> 2];
      const pairs = words[(header.at + PAIRS) >> 2];
      const stop = words[(header.at + STOP) >> 2];
      at = words[(header.at + NEXT) >> 2] - base;
      store.size += added;
      counts.inserts += taken;
      counts.duplicates += taken - added;
      if (pairs > 0) merge(store, pairs);
      if (stop < 0) store.makeRoom(base + at);
      else if (stop > 0 && onNew !== undefined) {
        work.announced++;
        const result = onNew(
          keyOfRecord(keys, reader, stop),
          read(reader, keyEnd(reader.view, stop, keyWidth)),
        );
        if (typeof result === 'object') fromOnNew?.(result);
        if (mayYield && port.shouldYield(0)) break;
      }
    }
    return at;
  };

  return (store, region, start, end, locality, mayYield) => {
    const { header, shards } = store;
    // The sieve changes the order of a block. In the inbox, what is left after a yield must be the last messages.
    const maySieve = isFixed && (onNew === undefined || region !== store.inbox);
    let at = start;
    part.isInserting = true;
    part.isVisited = onNew !== undefined;
    while (at < end) {
      const { kernels, list } = store;
      const base = region.at;
      const blockEnd = isFixed
        ? Math.min(end, at + blockBytes)
        : kernels.blockEnd(base + at, base + end) - base;
      const isMany = blockEnd - at > 4 * slotWidth;
      if (isMany && locality === 'anywhere')
        kernels.prefetch(header.at, base + at, base + blockEnd, valueWidth);
      if (isMany && maySieve) {
        const isOneShard = locality === 'shard' && store.shards === shards ? 1 : 0;
        const found = kernels.sieve(header.at, base + at, base + blockEnd, list, isOneShard);
        counts.inserts += found;
        counts.duplicates += found;
        if (found > 0) merge(store, found);
        at = kernels.gatherOthers(list, (blockEnd - at) / slotWidth - found, base + blockEnd) - base;
      }
      at = placeAll(store, region, at, blockEnd, mayYield);
      if (mayYield && port.shouldYield(0)) break;
    }
    part.isInserting = part.isVisited = false;
    return at;
  };
}

/** @param fromOnNew Is given the objects that `onNew` returns. Without it, `onNew` is not called. */
export function insertsOf<K, V>(
  part: Part<K, V>,
  onDuplicate: OnDuplicate<V>,
  fromOnNew: Returned | undefined,
  port: Port,
): Insert {
  const make = specialise(insertCode<K, V>, ...part.variant, onDuplicate, fromOnNew === undefined);
  return make(part, mergeOf(part, onDuplicate), fromOnNew, port, SHARED);
}
