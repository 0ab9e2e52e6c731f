/** What a table has for one key, as its handler, its procedure or `updateLocal` sees it. It is valid only during that call. */
export interface Entry<K, V> {
  /** The key, which is decoded each time that it is read. */
  readonly key: K;
  /** Whether the table has the key, after what has been done to this entry so far. */
  readonly exists: boolean;
  /** The value, or `undefined` if the key is absent. What is assigned, or changed in place, is kept; assigning adds the key. */
  value: V | undefined;
  /** Removes the key. */
  delete(): void;
}

/** An entry of `updateLocal`, which comes only to keys that are there. */
export interface LocalEntry<K, V> extends Entry<K, V> {
  /** The value. What is assigned, or changed in place, is kept. */
  value: V;
}
