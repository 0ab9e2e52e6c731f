import type { Part } from '../part.js';
import { type Apply, type Found, searchOf } from './receiving.js';

export function deletesOf<K, V>(part: Part<K, V>): Apply {
  const { values, layout, counts } = part;
  const remove: Found = (store, slot, record) => {
    if (slot === 0) return;
    const { view } = store.space;
    values.drop(view, slot + layout.valueAt);
    store.remove(view.getInt32(store.inbox.at + record, true), slot);
  };
  const search = searchOf(part, 0, remove, (count) => (counts.deletes += count), undefined, 'delete');
  return (store, admitted, from) => {
    part.logged?.settle();
    return search(store, admitted, from);
  };
}
