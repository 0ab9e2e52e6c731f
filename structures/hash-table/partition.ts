import { type Codec, copier, Reader, type Receive, specialise, type Writer } from '../../lib/index.js';
import { fixedInsertCode, insertCode, type Merge } from './inserts.js';
import { type Layout, Slots } from './slots.js';

/** The entries that one rank owns, and the operations on them that messages ask for. */
export class Partition<K, V> {
  slots: Slots<V>;
  readonly counts = { inserts: 0, duplicates: 0, deletes: 0, lookups: 0 };
  /** What only the profiler needs. */
  readonly work = { unpacked: 0, misses: 0, slotBytes: 0 };
  /** Gives the loads that warm the cache an effect, so that V8 keeps them. */
  touched = 0;
  readonly layout: Layout<V>;
  readonly insertAll: Receive;
  private iterate: typeof entriesCode<K, V> | undefined;

  constructor(
    private readonly key: Codec<K>,
    keyWidth: number,
    private readonly value: Codec<V>,
    merge: Merge<V>,
    scatter: number,
  ) {
    const valueAt = 4 + (keyWidth || 4);
    const stride = valueAt + (((value.fixed?.width ?? 4) + 3) & ~3);
    this.layout = { keyWidth, values: value.fixed, valueAt, stride, scatter };
    this.slots = new Slots(this.layout, 0);
    const variant = [key.name, value.name, merge];
    this.insertAll =
      keyWidth > 0 && value.fixed
        ? specialise(fixedInsertCode<K, V>, ...variant)(this, value.fixed, merge)
        : specialise(insertCode<K, V>, ...variant)(this, value, merge, copier(value));
  }

  readonly deleteAll: Receive = (reader, count) => {
    const slots = this.writable();
    this.counts.deletes += count;
    this.work.misses += count * slots.missRate;
    for (let i = 0; i < count; i++) {
      const start = reader.offset;
      this.skipKey(reader);
      const slot = slots.find(reader.view, start, reader.offset);
      if (!slots.isEmpty(slot)) slots.remove(slot);
    }
  };

  lookUp(packedKey: Writer): V | undefined {
    const { slots } = this;
    this.counts.lookups++;
    this.work.misses += slots.missRate;
    const slot = slots.find(packedKey.view, 0, packedKey.offset);
    return slots.isEmpty(slot) ? undefined : slots.value(slot);
  }

  entries(): IterableIterator<[K, V]> {
    const { key, value, slots } = this;
    this.iterate ??= specialise(entriesCode<K, V>, key.name, value.name);
    const keys = new Reader((this.layout.keyWidth > 0 ? slots : slots.arena).view.buffer);
    return this.iterate(slots, keys, key);
  }

  /** Keeps room for as many entries as there were, since a table is often refilled. */
  clear(): void {
    const { size, readers, view } = this.slots;
    const reusable = readers === 0 && size * this.layout.stride >= view.byteLength / 64;
    this.slots = new Slots(this.layout, size, reusable ? view.buffer : undefined);
  }

  free(): void {
    this.slots = new Slots(this.layout, 0);
  }

  /** The slots, copied first if an iterator is reading them. */
  writable(): Slots<V> {
    return this.slots.readers > 0 ? this.grow() : this.slots;
  }

  /** Moves the entries to new slots with room for more. */
  grow(): Slots<V> {
    this.slots = this.slots.copy();
    this.work.slotBytes += this.slots.end;
    return this.slots;
  }

  /** Steps over a packed key. */
  skipKey(reader: Reader): void {
    reader.offset +=
      4 + (this.layout.keyWidth || 4 + ((reader.view.getInt32(reader.offset + 4, true) + 3) & ~3));
  }

  countInserts(count: number, sizeBefore: number): void {
    this.counts.inserts += count;
    this.work.misses += count * this.slots.missRate;
    if (this.layout.keyWidth === 0 || this.layout.values === undefined) this.work.unpacked += count;
    this.counts.duplicates += count - (this.slots.size - sizeBefore);
  }
}

function entriesCode<K, V>(slots: Slots<V>, keys: Reader, { read }: Codec<K>): IterableIterator<[K, V]> {
  const { view, end } = slots;
  const { keyWidth, valueAt, stride, values } = slots.layout;
  let next = 0;
  let open = true;
  const close = (): IteratorResult<[K, V]> => {
    if (open) slots.readers--;
    open = false;
    next = end;
    return { done: true, value: undefined };
  };
  const iterator: IterableIterator<[K, V]> = {
    [Symbol.iterator]: () => iterator,
    return: close,
    next() {
      let slot = next;
      while (slot < end && view.getInt32(slot, true) === 0) slot += stride;
      if (slot === end) return close();
      next = slot + stride;
      keys.offset = 4 + (keyWidth > 0 ? slot : view.getInt32(slot + 4, true));
      return {
        done: false,
        value: [read(keys), values ? values.load(view, slot + valueAt) : slots.value(slot)],
      };
    },
  };
  slots.readers++;
  return iterator;
}
