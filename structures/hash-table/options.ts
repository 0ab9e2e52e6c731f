import type { Codec, ObjectOptions, Snapshot } from '../../lib/index.js';

/** The options that `HashTable` and `HashSet` share. */
export interface KeyedOptions<K> extends ObjectOptions {
  /** Keys are equal when their contents are. Any codec serves but `any` and the arrays of floats. */
  key: Codec<K>;
  /** Gives the rank that keeps a key, and must be the same function on all ranks. The default spreads keys evenly, and gives a key the same owner in all tables and sets with the same key codec. */
  owner?: (key: NoInfer<K>) => number;
  /** About how many keys there will be on all ranks together. Each rank makes room for its share at once, and so need not grow. */
  expected?: number;
  /** While it is frozen, a rank keeps the answers for this many of the keys that it has read, and does not ask again. */
  cache?: number;
  /** A snapshot to share with other objects, which are then synced and frozen together. */
  snapshot?: Snapshot | undefined;
}

/** Options of a table's `handler` and `procedure`. */
export interface KeyedHandlerOptions extends ObjectOptions {
  /** What kind of work it is, in reports. The default is the name, or else `'visit'`. */
  category?: string | undefined;
}
