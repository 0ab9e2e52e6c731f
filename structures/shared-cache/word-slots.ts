// Slots of one word. A word cannot be torn, so these need no version and no atomic operation.
import { specialise } from '../../lib/index.js';
import type { SlotAccess, EntryLayout, CacheSlots } from './slots.js';

/**
 * A slot's number has at least this many of the 32 bits of a key's hash. The other 15 fit in the slot, beside the value
 * and a bit that marks it as used.
 */
const LEAST_BITS = 17;

export const fitsWord = <K, V>({ keyWidth, value }: EntryLayout<K, V>): boolean =>
  keyWidth === 4 && value.width <= 2;

function wordCacheCode<K, V>(
  { storeKey, value: { store, load, width } }: EntryLayout<K, V>,
  words: Int32Array,
  shift: number,
): SlotAccess<K, V> {
  const own = new DataView(new ArrayBuffer(8));
  // Multiplying by an odd number maps words one to one.
  const hash = (key: number): number => Math.imul(key, 0x9e3779b1);
  return {
    get(key) {
      storeKey(own, 0, key);
      const hashed = hash(own.getInt32(0, true));
      const word = words[hashed >>> shift];
      if (word >>> 16 !== ((hashed & 0x7fff) | 0x8000)) return undefined;
      own.setInt32(4, word, true);
      return load(own, 4);
    },
    set(key, value) {
      storeKey(own, 0, key);
      store(own, 4, value);
      const hashed = hash(own.getInt32(0, true));
      words[hashed >>> shift] =
        ((hashed | 0x8000) << 16) | (width === 2 ? own.getUint16(4, true) : own.getUint8(4));
    },
  };
}

export function wordSlots<K, V>(layout: EntryLayout<K, V>, count: number): CacheSlots<K, V> {
  const bits = Math.max(LEAST_BITS, Math.ceil(Math.log2(count)));
  return {
    bytes: 4 * 2 ** bits,
    allocate: () => ({ memory: undefined, buffer: new SharedArrayBuffer(4 * 2 ** bits) }),
    accessOf: ({ buffer }) =>
      specialise(wordCacheCode<K, V>, ...layout.variant)(layout, new Int32Array(buffer), 32 - bits),
  };
}
