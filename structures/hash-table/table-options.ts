// The options of a table or a set, as the code behind both takes and checks them.
import type { Codec } from '../../lib/index.js';
import { checkCodec, checkInteger, checkSynchronous, show } from '../../lib/internal.js';
import { checkOnDuplicate, type OnDuplicate } from './applying/merges.js';
import type { KeyedOptions } from './options.js';
import { MAX_CACHE } from './sending/read-cache.js';

export interface TableOptions<K, V> extends KeyedOptions<K> {
  value: Codec<V>;
  onDuplicate?: OnDuplicate<V>;
  onNew?: (key: K, value: V) => unknown;
  combine?: boolean;
}

/** Checks all options, and gives the codec that writes equal keys as equal bytes. */
export function checkedKey<K, V>(options: TableOptions<K, V>): Codec<K> {
  const { key, value, onDuplicate, onNew, owner, combine, cache, expected } = options;
  [value, key].forEach(checkCodec);
  if (key.canonical === undefined)
    throw new TypeError(`${key.name} cannot encode keys, since equal values may get different bytes`);
  if (combine && onDuplicate === undefined) throw new TypeError('combine needs an onDuplicate');
  checkOnDuplicate(onDuplicate, value);
  for (const [name, fn] of Object.entries({ onNew, owner })) if (fn !== undefined) checkSynchronous(name, fn);
  if (cache !== undefined) checkInteger('cache', cache, 0, MAX_CACHE);
  // An estimate is often the result of a division.
  if (expected !== undefined && !(Number.isFinite(expected) && expected >= 0))
    throw new RangeError(`expected must be a number of keys, not ${show(expected)}`);
  return key.canonical;
}

/** Names the port of inserts. Ranks compare that name, and so find out if they differ in an option that decides where a key goes or what is kept. */
export function kindOfInserts<K, V>({ owner, onDuplicate }: TableOptions<K, V>): string {
  const isNamed = typeof onDuplicate === 'string' && onDuplicate !== 'keep';
  const options = [...(owner ? ['an owner function'] : []), ...(isNamed ? [`'${onDuplicate}'`] : [])];
  return options.length > 0 ? `inserts with ${options.join(' and ')}` : 'inserts';
}
