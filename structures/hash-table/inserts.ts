// What the owner does with inserts and deletes.
import { type Port, type Receive, specialise } from '../../lib/index.js';
import type { Part } from './part.js';

export type Merge<V> = (existing: V, incoming: V) => V;

function insertCode<K, V>(part: Part<K, V>, merge: Merge<V> | undefined, port: () => Port): Receive {
  const { store, onNew } = part;
  const { find, occupy, keyEnd, prepare } = part.search;
  const { lend, replace, copyIn, drop } = part.values;
  const { width, read, end } = part.payload;
  const { unpack } = part.keys;

  /** Applies some messages from the reader's offset on, and moves that. Gives how many are left, if it should yield. */
  const apply: (...parts: Parameters<Receive>) => number = (reader, count, later) => {
    const { view } = reader;
    let at = reader.offset;
    let left = count;
    while (left > 0) {
      const start = at;
      const hash = view.getInt32(start, true);
      const shard = store.shardOf(hash);
      const slot = find(shard, view, start);
      const valueAt = keyEnd(view, start);
      at = end(view, valueAt);
      left--;
      if (slot < 0) {
        occupy(shard, ~slot, reader, start);
        copyIn(shard, ~slot, reader, valueAt);
        if (shard.isDue) store.reshape(shard);
        if (onNew === undefined) continue;
        onNew(unpack(reader, start + 4, hash), read(reader, valueAt));
        if (port().shouldYield(left + later)) break;
      } else {
        if (merge !== undefined) replace(shard, slot, merge(lend(shard, slot), read(reader, valueAt)));
        else {
          drop(shard, slot);
          copyIn(shard, slot, reader, valueAt);
        }
        if (width < 0 && shard.isDue) store.reshape(shard);
      }
    }
    reader.offset = at;
    return left;
  };

  return (reader, count) => {
    const sizeBefore = store.size;
    let left = count;
    store.beginWriting();
    part.isVisited = onNew !== undefined;
    while (left > 0) {
      const block = prepare(reader.view, reader.offset, left, width);
      left -= block;
      const unread = apply(reader, block, left);
      left += unread;
      if (port().shouldYield(left) || unread > 0) break;
    }
    part.isVisited = false;
    part.inserted(count - left, sizeBefore);
  };
}

/** @param merge Without it, the incoming value is kept. */
export const insertsOf = <K, V>(part: Part<K, V>, merge: Merge<V> | undefined, port: () => Port): Receive =>
  specialise(insertCode<K, V>, ...part.variant, merge)(part, merge, port);

export function deletesOf<K, V>(part: Part<K, V>): Receive {
  const { store, search, values } = part;
  return (reader, count) => {
    const { view } = reader;
    store.beginWriting();
    for (let i = 0, prepared = 0; i < count; i++) {
      const at = reader.offset;
      if (i === prepared) prepared += search.prepare(view, at, count - i, 0);
      const shard = store.shardOf(view.getInt32(at, true));
      const slot = search.find(shard, view, at);
      reader.offset = search.keyEnd(view, at);
      if (slot < 0) continue;
      values.drop(shard, slot);
      store.remove(shard, slot);
    }
    part.counts.deletes += count;
    part.accessed(count);
  };
}
