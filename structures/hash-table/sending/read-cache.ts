import { copier, type Snapshot } from '../../../lib/index.js';
import type { Part } from '../part.js';

/** A `Map` is sure to hold so many keys. */
export const MAX_CACHE = 2 ** 23;

/** What is known of a key. A value of `undefined` says that it is absent only if the codec has no such value. */
interface Known<V> {
  readonly exists?: boolean;
  readonly value?: { readonly is: V | undefined };
}

/**
 * What a rank has read from a table in one freeze. Nothing can change from the moment that the freeze has resolved here until this rank
 * calls `unfreeze`, so no entry is ever stale. When the cache is full, the oldest entry goes.
 */
export class ReadCache<K, V> {
  private known = new Map<unknown, Known<V>>();
  /** The iterator is kept, since a new one would have to pass all the entries that have been deleted. */
  private oldest = this.known.keys();
  private freeze: number | undefined;
  private readonly copy: (value: V) => V;

  constructor(
    private readonly part: Part<K, V>,
    private readonly snapshot: Snapshot,
    private readonly capacity: number,
  ) {
    this.copy = copier(part.value);
  }

  /** Whether the table is frozen. Asking empties the cache if its freeze is over. */
  get isOpen(): boolean {
    const { freezeNumber } = this.snapshot;
    if (freezeNumber !== this.freeze && this.known.size > 0) {
      this.known = new Map();
      this.oldest = this.known.keys();
    }
    this.freeze = freezeNumber;
    return freezeNumber !== undefined;
  }

  async has(key: K, fetch: (key: K) => Promise<boolean>): Promise<boolean> {
    const { freeze } = this;
    const identity = this.identify(key);
    const known = this.known.get(identity)?.exists;
    if (known !== undefined) return known;
    const exists = await fetch(key);
    this.keep(freeze, identity, exists ? { exists } : { exists, value: { is: undefined } });
    return exists;
  }

  /** A key that comes several times is fetched once. */
  async getMany(keys: K[], fetch: (keys: K[]) => Promise<(V | undefined)[]>): Promise<(V | undefined)[]> {
    const { freeze } = this;
    const missing = new Map<unknown, { key: K; value: { is: V | undefined } }>();
    const values = keys.map((key) => {
      const identity = this.identify(key);
      const known = this.known.get(identity)?.value ?? missing.get(identity)?.value;
      if (known !== undefined) return known;
      const value = { is: undefined };
      missing.set(identity, { key, value });
      return value;
    });
    if (missing.size > 0) {
      const fetched = await fetch([...missing.values()].map(({ key }) => key));
      let i = 0;
      for (const [identity, { value }] of missing) {
        value.is = fetched[i++];
        this.keep(freeze, identity, value.is === undefined ? { value } : { exists: true, value });
      }
    }
    return values.map(({ is }) => (typeof is === 'object' ? this.copy(is) : is));
  }

  private identify(key: K): unknown {
    const { hasher } = this.part;
    this.part.pack(key);
    if (typeof key !== 'object' || key === null) return key;
    return hasher.space.reader.bytes.toString('latin1', hasher.keyAt, hasher.keyEnd);
  }

  private keep(freeze: number | undefined, identity: unknown, news: Known<V>): void {
    if (!this.isOpen || freeze !== this.freeze) return;
    const { known } = this;
    known.set(identity, { ...known.get(identity), ...news });
    if (known.size > this.capacity) known.delete(this.oldest.next().value);
  }
}
