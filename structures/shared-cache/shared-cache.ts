import {
  type Codec,
  DistributedObject,
  type FixedLayout,
  type ObjectOptions,
  type Scope,
  type Sendable,
  specialise,
} from '../../lib/index.js';
import {
  aligned,
  type CacheKernels,
  cacheKernelsOn,
  checkCodec,
  checkInteger,
  MAX_HEAP_BYTES,
  sharedKernelMemory,
  weigh,
} from '../../lib/internal.js';
import { fixedKeys } from '../hash-table/keys/fixed.js';
import { rankOf } from '../rank-of.js';

/** Options of `SharedCache`. */
export interface SharedCacheOptions<K, V> extends ObjectOptions {
  /** A codec of fixed width, such as a number's, or a struct or a tuple of those. */
  key: Codec<K>;
  /** Likewise of fixed width. */
  value: Codec<V>;
  /** How many it can hold, in each process. One takes 4 bytes, and those of its key and its value, each rounded up to 4. */
  entries: number;
}

/** What one rank needs to reach the slots. */
interface Access {
  readonly view: DataView;
  readonly kernels: CacheKernels;
  /** The address of the first, and how many there are. */
  readonly slots: number;
  readonly count: number;
  /** Where this rank puts a key and a value together. */
  readonly keyAt: number;
  readonly valueAt: number;
}

type Operations<K, V> = Pick<SharedCache<K, V>, 'get' | 'set'>;

function cacheCode<K, V>(
  { view, kernels: { get, set }, slots, count, keyAt, valueAt }: Access,
  storeKey: FixedLayout<K>['store'],
  { store, load }: FixedLayout<V>,
): Operations<K, V> {
  return {
    get(key) {
      storeKey(view, keyAt, key);
      return get(slots, count, keyAt) === 0 ? undefined : load(view, valueAt);
    },
    set(key, value) {
      storeKey(view, keyAt, key);
      store(view, valueAt, value as V);
      set(slots, count, keyAt);
    },
  };
}

function layoutOf<T>(role: string, given: Codec<T>, usable: Codec<T> | undefined): FixedLayout<T> {
  if (usable?.fixed !== undefined) return usable.fixed;
  throw new TypeError(
    `A SharedCache cannot have ${given.name} for its ${role}, which must be of fixed width: use numbers, or a struct or a tuple of them`,
  );
}

/**
 * A transposition table: a memo of a fixed size that is read and written synchronously, in the middle of a task. Ranks in one process have one
 * between them, and under MPI each process has its own. It may forget, but it never gives a value that was not set for the key.
 */
export class SharedCache<K, V> {
  private readonly object: DistributedObject;
  private operations: Operations<K, V>;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: SharedCacheOptions<K, V>) {
    const { id, size, runtime } = rankOf(parent, options, 'SharedCache');
    const { key, value, entries: count } = options;
    [key, value].forEach(checkCodec);
    const keys = fixedKeys(key.canonical ?? key, layoutOf('key', key, key.canonical));
    const values = layoutOf('value', value, value);
    const valueWidth = (values.width + 3) & ~3;
    const slotWidth = 4 + keys.width + valueWidth;
    // A processor loads cache lines in pairs, so one lies between two ranks' own.
    const ownBytes = aligned(slotWidth) + aligned(1);
    const slots = size * ownBytes;
    checkInteger(`entries of ${slotWidth} bytes`, count, 1, Math.floor((MAX_HEAP_BYTES - slots) / slotWidth));

    const kind = `SharedCache(${key.name}, ${value.name}, ${count})`;
    const object = (this.object = new DistributedObject(parent, kind, options, ['key', 'value', 'entries']));
    const make = (): ReturnType<typeof sharedKernelMemory> => sharedKernelMemory(slots + count * slotWidth);
    const memory = runtime.rendezvous?.meet(object.parts.key + kind, make) ?? make();
    const view = new DataView(memory.buffer);
    weigh(memory.buffer, this);
    const kernels = cacheKernelsOn(memory, keys.width, valueWidth);
    const access = { view, kernels, slots, count, keyAt: id * ownBytes, valueAt: id * ownBytes + keys.width };
    const storeKey = keys.store as FixedLayout<K>['store'];
    const { get, set } = specialise(cacheCode<K, V>, key.name, value.name)(access, storeKey, values);
    const { forgets } = runtime.host;
    this.operations = { get: forgets ? (wanted) => (forgets() ? void get(wanted) : get(wanted)) : get, set };

    const refuse = (): never => {
      throw new Error('A SharedCache was used after it was disposed of');
    };
    object.onDispose(() => (this.operations = { get: refuse, set: refuse }));
  }

  /** A copy of a value that a rank of this process has set for the key, which is mostly the last, or `undefined`. */
  get(key: K): V | undefined {
    return this.operations.get(key);
  }

  /** Keeps a value, in place of the key's last one, and of any other key's that has the same slot. */
  set(key: K, value: Sendable<V>): void {
    this.operations.set(key, value);
  }

  /** Lets go of the memory, which is freed when all ranks have. */
  dispose(): void {
    this.object.dispose();
  }
}
