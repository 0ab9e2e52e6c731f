import type { Reader } from '../../../lib/index.js';
import {
  DIRECTORY,
  FIELD_COUNT,
  FIELDS,
  type Heaps,
  KEYS_END,
  KEYS_LIMIT,
  PAIR_LIST,
  type Region,
  REACH,
  ROOM,
  MULTIPLIER,
  SHARD_BYTES,
  SHARD_MASK,
  SHIFT,
  SHUFFLES,
  shuffles,
  SLOTS,
  SLOTS_END,
  Space,
  SPARE,
  STORE_BITS,
  type TableKernels,
  tableKernelsOn,
  VARIES,
} from '../../../lib/internal.js';
import { scramble } from '../keys/fixed.js';
import { packedBytes } from '../keys/keys.js';
import { keyEnd, payloadEnd } from '../payloads.js';
import {
  type Contents,
  isWorthSplitting,
  keyRoomFor,
  type SlotLayout,
  limitOf,
  shapeFor,
  slotsFor,
} from './sizing.js';

/** A region of slots, and of the keys of varying width that follow them. */
export interface Shard extends Region {
  readonly slots: number;
}

/** Entries that one kernel can reach: a directory of shards, all in one space. Values of varying width are elsewhere. */
export class Store {
  readonly space: Space;
  kernels: TableKernels;
  readonly header: Region;
  /** A hash's low bits choose among the shards. There are at least two, so a slot need not keep the lowest bit. */
  shards: Shard[] = [];
  size = 0;
  /** The records that are being applied. */
  inbox: Region;
  /** The key that is being looked up. It has room for the longest that has come, so a lookup never allocates. */
  wanted: Region;
  /** Bytes of shards that have been filled, for the profiler. */
  filledBytes = 0;
  private directory: Region;

  /**
   * @param onMove Is called when the shards have moved, while their old memory is still as it was.
   * @param seed Should differ between tables, so that copying one into another meets no order.
   * @param bits How many of a hash's lowest bits have chosen this store.
   */
  constructor(
    private readonly heaps: Heaps,
    readonly layout: SlotLayout,
    private readonly onMove: () => void,
    private seed: number,
    public bits = 0,
  ) {
    const headerBytes = FIELDS + 4 * layout.fields.length;
    const space = (this.space = new Space(heaps, () => (onMove(), this.describe()), 2 * headerBytes));
    this.kernels = tableKernelsOn(space.heap, layout.keyWidth, layout.valueWidth);
    this.header = space.allocate(headerBytes);
    space.words[(this.header.at + FIELD_COUNT) >> 2] = layout.fields.length;
    space.words.set(shuffles(), (this.header.at + SHUFFLES) >> 2);
    space.words.set(layout.fields, (this.header.at + FIELDS) >> 2);
    this.directory = space.allocate(0);
    this.inbox = space.allocate(0);
    this.wanted = space.allocate(0);
  }

  /** The address of the memory in which a kernel makes its lists. */
  get list(): number {
    return this.header.at + PAIR_LIST;
  }

  /** Copies records into the inbox. @param longestKey In bytes. */
  receive(source: Reader, start: number, end: number, longestKey: number): void {
    const { space } = this;
    this.wanted = space.atLeast(this.wanted, longestKey);
    this.inbox = space.atLeast(this.inbox, end - start);
    space.copyIn(source, start, end, this.inbox.at);
  }

  /** The length of the insert at an address. */
  recordBytes(record: number): number {
    const { view } = this.space;
    return payloadEnd(view, keyEnd(view, record, this.layout.keyWidth), this.layout.valueWidth) - record;
  }

  /** Adds the key of a record in the inbox, and gives its slot. */
  add(offset: number): number {
    for (;;) {
      const slot = this.kernels.add(this.header.at, this.inbox.at + offset);
      if (slot !== 0) return (this.size++, slot);
      this.makeRoom(this.inbox.at + offset);
    }
  }

  /** Removes an entry whose value has been dropped. */
  remove(hash: number, slot: number): void {
    this.kernels.remove(this.header.at, hash, slot);
    this.size--;
  }

  /** Makes room for a record whose shard is full. If the other shards are nearly full too, all are split. Otherwise that one grows. */
  makeRoom(record: number): void {
    const { shards } = this;
    const { view } = this.space;
    const index = (view.getInt32(record, true) >>> this.bits) & (shards.length - 1);
    const keyBytes = this.layout.keyWidth === VARIES ? packedBytes(view.getInt32(record + 4, true)) : 0;
    const shard = shards[index];
    // A table that is filled in another order then gets other multipliers, even as the first table of another run.
    this.seed ^= view.getInt32(record, true);
    const held = this.census(index, 1);
    const isFull = held.entries === limitOf(shard.slots);
    if (isFull && isWorthSplitting(shard.slots, shard.bytes) && 2 * this.size > held.entries * shards.length)
      return this.split();
    // Only a small shard can afford a larger step, which spares a third of the copying.
    const slots = !isFull
      ? shard.slots
      : shard.slots * (isWorthSplitting(2 * shard.slots, 2 * shard.bytes) ? 2 : 4);
    const larger = this.allocate(slots, { entries: held.entries + 1, keyBytes: held.keyBytes + keyBytes });
    const [spare, descriptor] = [this.header.at + SPARE, this.descriptor(index)];
    this.space.copyIn(this.space, descriptor, descriptor + SHARD_BYTES, spare);
    this.empty(descriptor, (shards[index] = larger));
    this.kernels.rebuild(spare, descriptor, descriptor, 0, this.list);
    this.space.release(shard);
  }

  /** Drops all entries, and makes room for others. */
  reset(wanted: Contents): void {
    const { space } = this;
    const { shards, slots } = shapeFor(this.layout, wanted);
    const share = { entries: wanted.entries / shards, keyBytes: wanted.keyBytes / shards };
    for (const region of [...this.shards.splice(0), this.directory]) space.release(region);
    space.reserve(shards * (this.keysAt(slots) + keyRoomFor(share, slots)));
    this.directory = space.allocate(SHARD_BYTES * shards);
    this.shards = Array.from({ length: shards }, () => this.allocate(slots, share));
    this.shards.forEach((shard, index) => this.empty(this.descriptor(index), shard));
    this.size = 0;
    this.describe();
  }

  /** What the store holds, with the keys that have been deleted and still take room. */
  get contents(): Contents {
    const keyBytes = ({ slots }: Shard, index: number): number =>
      this.field(index, KEYS_END) - this.keysAt(slots);
    return { entries: this.size, keyBytes: this.shards.map(keyBytes).reduce((a, b) => a + b) };
  }

  /** What a search needs to know of a shard: the bytes of its slots, its multiplier and its shift. */
  searchOf(index: number): number[] {
    return [SLOTS_END, MULTIPLIER, SHIFT].map((place) => this.field(index, place));
  }

  /** Gives every other shard to a new store, which the next bit of a hash then chooses. */
  halve(): Store {
    const other = new Store(this.heaps, this.layout, this.onMove, this.nextMultiplier(), ++this.bits);
    const { shards, space } = this;
    other.space.reserve(space.bytes / 2);
    other.wanted = other.space.atLeast(other.wanted, this.wanted.bytes);
    other.directory = other.space.atLeast(other.directory, SHARD_BYTES * shards.length);
    this.shards = [];
    for (const [index, shard] of shards.entries()) {
      const store = index % 2 === 0 ? this : other;
      const copy =
        store === this ? shard : Object.assign(other.space.allocate(shard.bytes), { slots: shard.slots });
      const descriptor = this.descriptor(index);
      store.shards.push(copy);
      store.space.copyIn(space, descriptor, descriptor + SHARD_BYTES, store.descriptor(index >> 1));
      if (store === this) continue;
      other.space.copyIn(space, shard.at, shard.at + shard.bytes, copy.at);
      other.size += limitOf(shard.slots) - other.field(index >> 1, ROOM);
      space.release(shard);
    }
    this.size -= other.size;
    for (const store of [this, other]) store.describe();
    return other;
  }

  /** Doubles the shards, one at a time, so that each new pair can take the memory of an old one. */
  private split(): void {
    const { space, shards: old, directory } = this;
    const bit = old.length << this.bits;
    const shards = new Array<Shard>(2 * old.length);
    const next = space.allocate(SHARD_BYTES * shards.length);
    for (const [index, shard] of old.entries()) {
      const [all, high] = [this.census(index, 1), this.census(index, bit)];
      const low = { entries: all.entries - high.entries, keyBytes: all.keyBytes - high.keyBytes };
      const pair = [low, high].map((half) => this.allocate(slotsFor(1.5 * half.entries), half));
      const [first, second] = pair.map((half, i) => {
        const descriptor = next.at + SHARD_BYTES * (index + i * old.length);
        this.empty(descriptor, (shards[index + i * old.length] = half));
        return descriptor;
      });
      this.kernels.rebuild(this.descriptor(index), first, second, bit, this.list);
      space.release(shard);
    }
    space.release(directory);
    this.directory = next;
    this.shards = shards;
    this.describe();
  }

  /** Counts a shard's entries whose hash has `bit`. In a slot every hash has bit 1. */
  private census(index: number, bit: number): Contents {
    const { space, list, layout } = this;
    if (bit === 1 && layout.keyWidth !== VARIES)
      return { keyBytes: 0, entries: limitOf(this.shards[index].slots) - this.field(index, ROOM) };
    this.kernels.census(this.descriptor(index), bit, list);
    return { entries: space.words[list >> 2], keyBytes: space.words[(list >> 2) + 1] };
  }

  private allocate(slots: number, contents: Contents): Shard {
    const bytes = this.keysAt(slots) + keyRoomFor(contents, slots);
    this.filledBytes += bytes;
    return Object.assign(this.space.allocate(bytes), { slots });
  }

  /** Clears a shard, and gives it a multiplier of its own. Keys that come in the order of other slots, as from a saved table, would otherwise fill one stretch. */
  private empty(descriptor: number, { at, bytes, slots }: Shard): void {
    const { view } = this.space;
    const end = slots * this.layout.slotWidth;
    const keysAt = this.keysAt(slots);
    this.kernels.clear(at, keysAt);
    view.setInt32(descriptor + SLOTS, at, true);
    view.setInt32(descriptor + SLOTS_END, end, true);
    view.setInt32(descriptor + MULTIPLIER, this.nextMultiplier(), true);
    view.setInt32(descriptor + SHIFT, Math.clz32(slots) + 1, true);
    view.setInt32(descriptor + ROOM, limitOf(slots), true);
    view.setInt32(descriptor + KEYS_END, keysAt, true);
    view.setInt32(descriptor + KEYS_LIMIT, bytes, true);
  }

  /** Tells the kernels where everything is now. */
  private describe(): void {
    const { view, heap } = this.space;
    const { at } = this.header;
    this.kernels = tableKernelsOn(heap, this.layout.keyWidth, this.layout.valueWidth);
    view.setInt32(at + DIRECTORY, this.directory.at, true);
    view.setInt32(at + STORE_BITS, this.bits, true);
    view.setInt32(at + SHARD_MASK, this.shards.length - 1, true);
    this.shards.forEach((shard, index) => view.setInt32(this.descriptor(index) + SLOTS, shard.at, true));
  }

  private keysAt(slots: number): number {
    return (slots + REACH - 1) * this.layout.slotWidth;
  }

  private descriptor(index: number): number {
    return this.directory.at + SHARD_BYTES * index;
  }

  private field(index: number, place: number): number {
    return this.space.words[(this.descriptor(index) + place) >> 2];
  }

  private nextMultiplier(): number {
    return scramble((this.seed = (this.seed + 0x9e3779b9) | 0)) | 0x10001;
  }
}
