// Applying inserts: a kernel finds or adds their keys, and then the values of those that it has found are merged.
import { type Port, specialise } from '../../../lib/index.js';
import { ADDED, FULL, IN_CACHE, LEFT, PAIRS, STOP, TAKEN } from '../../../lib/internal.js';
import { keyOfRecord } from '../keys/keys.js';
import type { Part } from '../part.js';
import { keyEnd } from '../payloads.js';
import type { Insert } from '../storage/logs.js';
import { type MergePairs, mergeOf, type OnDuplicate, overflowOf } from './merges.js';
import type { CheckResult } from './returned-promises.js';

const SHARED = { keyOfRecord, keyEnd, overflowOf, ADDED, FULL, IN_CACHE, LEFT, PAIRS, STOP, TAKEN };

function insertCode<K, V>(
  part: Part<K, V>,
  [operation, merge]: [number, MergePairs?],
  checkOnNew: CheckResult | undefined,
  port: Port,
  { keyOfRecord, keyEnd, overflowOf, ADDED, FULL, IN_CACHE, LEFT, PAIRS, STOP, TAKEN }: typeof SHARED,
): Insert {
  const { keys, counts, work } = part;
  const onNew = checkOnNew && part.onNew;
  const { read } = part.payload;
  // The kernel stops after each new key, so that `onNew` sees the table as it is at that moment.
  const stopsAtNew = onNew === undefined ? 0 : 1;

  return (store, region, start, end, locality, mayYield) => {
    const { header, shards, space } = store;
    // The sieve changes the order of a block. In the inbox, what is left after a yield must be the last messages.
    const maySieve = onNew === undefined || region !== store.inbox ? 1 : 0;
    let at = start;
    part.isInserting = true;
    part.isVisited = onNew !== undefined;
    space.words[(header.at + LEFT) >> 2] = 0;
    while (at < end) {
      const { words, reader } = space;
      const base = region.at;
      const where = store.shards === shards ? locality : Math.min(locality, IN_CACHE);
      at =
        store.kernels.insert(header.at, base + at, base + end, operation, where, maySieve, stopsAtNew) - base;
      const taken = words[(header.at + TAKEN) >> 2];
      const added = words[(header.at + ADDED) >> 2];
      const stop = words[(header.at + STOP) >> 2];
      store.size += added;
      counts.inserts += taken;
      counts.duplicates += taken - added;
      merge?.(store, words[(header.at + PAIRS) >> 2]);
      if (stop === FULL) store.makeRoom(base + at);
      else if (stop < 0) throw overflowOf(part.value, store, stop);
      else if (stop > 0 && onNew !== undefined) {
        work.announced++;
        const result = onNew(
          keyOfRecord(keys, reader, stop),
          read(reader, keyEnd(reader.view, stop, keys.width)),
        );
        if (typeof result === 'object') checkOnNew?.(result);
      } else if (words[(header.at + LEFT) >> 2] > 0) continue;
      if (mayYield && stop !== FULL && port.shouldYield(0)) break;
    }
    part.isInserting = part.isVisited = false;
    return at;
  };
}

/** @param checkOnNew Is given the objects that `onNew` returns. Without it, `onNew` is not called. */
export function insertsOf<K, V>(
  part: Part<K, V>,
  onDuplicate: OnDuplicate<V>,
  checkOnNew: CheckResult | undefined,
  port: Port,
): Insert {
  const make = specialise(insertCode<K, V>, ...part.variant, onDuplicate, checkOnNew === undefined);
  return make(part, mergeOf(part, onDuplicate), checkOnNew, port, SHARED);
}
