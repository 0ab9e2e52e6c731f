import {
  type Codec,
  DistributedObject,
  type FixedLayout,
  type ObjectOptions,
  type Scope,
  type Sendable,
} from '../../lib/index.js';
import {
  checkCodec,
  checkInteger,
  type KernelMemory,
  MAX_HEAP_BYTES,
  countTowardsGc,
} from '../../lib/internal.js';
import { fixedKeys } from '../hash-table/keys/fixed.js';
import { rankOf } from '../rank-of.js';
import type { SlotAccess, EntryLayout } from './slots.js';
import { versionedSlots } from './versioned-slots.js';
import { fitsWord, wordSlots } from './word-slots.js';

/** Options of `SharedCache`. */
export interface SharedCacheOptions<K, V> extends ObjectOptions {
  /** The codec of a key. It must be of fixed width, such as a number's, or a struct or a tuple of those. */
  key: Codec<K>;
  /** The codec of a value, which must be of fixed width too. */
  value: Codec<V>;
  /** The least number of slots that the cache has in each process. Its memory can be up to 2 GiB. */
  entries: number;
}

function fixedOf<T>(role: string, { name }: Codec<T>, fixed: FixedLayout<T> | undefined): FixedLayout<T> {
  if (fixed !== undefined) return fixed;
  throw new TypeError(
    `A SharedCache cannot have ${name} for its ${role}, which must be of fixed width: use a number, or a struct or a tuple of numbers`,
  );
}

function layoutOf<K, V>({ key, value }: SharedCacheOptions<K, V>): EntryLayout<K, V> {
  [key, value].forEach(checkCodec);
  fixedOf('key', key, key.fixed);
  if (key.canonical === undefined)
    throw new TypeError(`${key.name} cannot encode keys, since equal values may get different bytes`);
  fixedOf('key', key, key.canonical.fixed);
  const { width, store } = fixedKeys(key.canonical);
  return {
    keyWidth: width,
    storeKey: store as FixedLayout<K>['store'],
    value: fixedOf('value', value, value.fixed),
    variant: [key.name, value.name],
  };
}

function refuse(): never {
  throw new Error('A SharedCache was used after it was disposed of');
}

/**
 * A transposition table: a memo of a fixed size that is read and written synchronously, in the middle of a task. Ranks in one process have one
 * between them, and under MPI each process has its own. It may forget, but it never gives a value that was not set for the key.
 */
export class SharedCache<K, V> {
  private readonly object: DistributedObject;
  private access: SlotAccess<K, V>;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: SharedCacheOptions<K, V>) {
    const { id, size, runtime } = rankOf(parent, options, 'SharedCache');
    const layout = layoutOf(options);
    const count = checkInteger('entries', options.entries, 1, Number.MAX_SAFE_INTEGER);
    const slots = fitsWord(layout) ? wordSlots(layout, count) : versionedSlots(layout, count, size);
    const kind = `SharedCache(${layout.variant.join(', ')}, ${count})`;
    if (slots.bytes > MAX_HEAP_BYTES)
      throw new RangeError(
        `${kind} would take ${slots.bytes} bytes, and must have less than 2 GiB: give it fewer entries`,
      );

    const object = (this.object = new DistributedObject(parent, kind, options, ['key', 'value', 'entries']));
    const make = (): KernelMemory => slots.allocate();
    const memory = runtime.rendezvous?.meet(object.parts.key + kind, make) ?? make();
    const { get, set } = slots.accessOf(memory, id);
    const { forgets } = runtime.host;
    this.access = { get: forgets ? (key) => (forgets() ? void get(key) : get(key)) : get, set };
    countTowardsGc(memory.buffer, this.access);
    object.onDispose(() => (this.access = { get: refuse, set: refuse }));
  }

  /** A copy of a value that a rank of this process has set for the key, which is mostly the last, or `undefined`. */
  get(key: K): V | undefined {
    return this.access.get(key);
  }

  /** Keeps a value, in place of the key's last one, and of any other key's that has the same slot. */
  set(key: K, value: Sendable<V>): void {
    this.access.set(key, value as V);
  }

  /** Releases this rank's hold on the memory, which is freed when all ranks have done so. */
  dispose(): void {
    this.object.dispose();
  }
}
