// `updateLocal`, which visits all of a rank's entries in place.
import { copier, type DistributedObject, specialise } from '../../../lib/index.js';
import { encoded } from '../../../lib/internal.js';
import type { Entry, LocalEntry } from '../entry.js';
import { AHEAD, iterate, listEntries } from '../iteration.js';
import type { Part } from '../part.js';
import { type ShardView, viewsOf } from '../storage/version.js';
import { type Visit, visitOf } from './visits.js';

type Update<K, V> = (entry: LocalEntry<K, V>) => unknown;

/** Gives a function that visits the entries between two places of a shard. After a removal it lists the slots again. */
function updateCode(
  slotWidth: number,
  visit: Visit<void, unknown>,
  list: typeof listEntries,
  ahead: number,
): (shard: ShardView, first: number, end: number) => void {
  const listed = new Array<number>(ahead).fill(0);
  return (shard, first, end) => {
    const { start, store } = shard;
    for (let next = first; next < end;) {
      const { size } = store;
      const count = list(shard, next, (next = Math.min(end, next + ahead * slotWidth)), slotWidth, listed);
      for (let i = 0; i < count; i++) {
        visit(store, start + listed[i], 0, shard, undefined, 0);
        if (store.size === size) continue;
        next = listed[i];
        break;
      }
    }
  };
}

export function updateAll<K, V>(object: DistributedObject, part: Part<K, V>, fn: Update<K, V>): void {
  const { slotWidth } = part.layout;
  const visit = visitOf(object, part, fn as (entry: Entry<K, V>) => unknown, 'updateLocal');
  const update = specialise(updateCode, ...part.variant, fn)(slotWidth, visit, listEntries, AHEAD);
  part.beginWriting();
  part.values.varying?.expose(false);
  part.work.visits += part.size;
  for (const shard of viewsOf(part.stores)) {
    // A removal moves later entries back, but none across an empty slot. A pass that starts at one thus meets each entry once.
    let empty = 0;
    while (shard.words[(shard.start + empty) >> 2] !== 0) empty += slotWidth;
    update(shard, empty, shard.end - shard.start);
    update(shard, 0, empty);
  }
}

/** In a frozen table `fn` gets copies, and a change to one is an error. */
export function inspectAll<K, V>(part: Part<K, V>, fn: Update<K, V>): void {
  const copy = copier(part.value);
  const refuse = (): never => {
    throw new Error('updateLocal cannot change an entry while the table is frozen');
  };
  for (const [key, stored] of iterate(part, true)) {
    const entry = { key, exists: true, value: copy(stored), delete: refuse };
    const before = encoded(part.value, entry.value);
    fn(entry);
    if (Buffer.compare(before, encoded(part.value, entry.value)) !== 0) refuse();
  }
}
