// Slots of any width. Each has a version, by which a kernel finds out that it has read during a write.
import { specialise } from '../../lib/index.js';
import { aligned, type CacheKernels, cacheKernelsOn, sharedKernelMemory } from '../../lib/internal.js';
import type { SlotAccess, EntryLayout, CacheSlots } from './slots.js';

/**
 * @param first The address of the first slot.
 * @param keyAt The address of this rank's buffer for a key, which a value follows.
 */
function versionedCacheCode<K, V>(
  { keyWidth, storeKey, value: { store, load } }: EntryLayout<K, V>,
  { get, set }: CacheKernels,
  view: DataView,
  first: number,
  count: number,
  keyAt: number,
): SlotAccess<K, V> {
  const valueAt = keyAt + keyWidth;
  return {
    get(key) {
      storeKey(view, keyAt, key);
      return get(first, count, keyAt) === 0 ? undefined : load(view, valueAt);
    },
    set(key, value) {
      storeKey(view, keyAt, key);
      store(view, valueAt, value);
      set(first, count, keyAt);
    },
  };
}

export function versionedSlots<K, V>(
  layout: EntryLayout<K, V>,
  count: number,
  ranks: number,
): CacheSlots<K, V> {
  const { keyWidth, value, variant } = layout;
  const valueWidth = (value.width + 3) & ~3;
  const slotWidth = 4 + keyWidth + valueWidth;
  // A processor loads cache lines in pairs, so a spare line lies between two ranks' buffers.
  const ownBytes = aligned(slotWidth) + aligned(1);
  const first = ranks * ownBytes;
  const bytes = first + count * slotWidth;
  return {
    bytes,
    allocate: () => sharedKernelMemory(bytes),
    accessOf(memory, rank) {
      const kernels = cacheKernelsOn(memory, keyWidth, valueWidth);
      const make = specialise(versionedCacheCode<K, V>, ...variant);
      return make(layout, kernels, new DataView(memory.buffer), first, count, rank * ownBytes);
    },
  };
}
