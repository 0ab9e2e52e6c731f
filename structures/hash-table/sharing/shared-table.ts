/** All of a set, during a call of `share`. It throws once that is over. */
export interface SharedSet<K> {
  /**
   * Whether the key is there, on any rank.
   * @uniform
   */
  readonly has: (key: K) => boolean;
  /**
   * How many keys there are on all ranks.
   * @uniform
   */
  readonly size: number;
}

/** All of a table, during a call of `share`. It throws once that is over. */
export interface SharedTable<K, V> extends SharedSet<K> {
  /**
   * A copy of the key's value, or `undefined`.
   * @uniform
   */
  readonly get: (key: K) => V | undefined;
}
