import type { FixedLayout } from '../../lib/index.js';
import type { KernelMemory } from '../../lib/internal.js';

/** A key and a value, as their codecs store them. A key is padded with zeros to whole words. */
export interface EntryLayout<K, V> {
  readonly keyWidth: number;
  readonly storeKey: FixedLayout<K>['store'];
  readonly value: FixedLayout<V>;
  /** The codecs' names, by which `specialise` tells caches apart. */
  readonly variant: string[];
}

/** One rank's functions for reading and writing the slots. */
export interface SlotAccess<K, V> {
  readonly get: (key: K) => V | undefined;
  readonly set: (key: K, value: V) => void;
}

/** How a cache lies in its memory, which starts as zeros. README.md has both ways. */
export interface CacheSlots<K, V> {
  readonly bytes: number;
  allocate(): KernelMemory;
  accessOf(memory: KernelMemory, rank: number): SlotAccess<K, V>;
}
