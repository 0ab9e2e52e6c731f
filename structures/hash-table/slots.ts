import { type FixedLayout, type Reader, Writer } from '../../lib/index.js';

const MIN_BITS = 4;
const MAX_BYTES = 2 ** 32;
const MAX_LOAD = 0.625;
const QUADRUPLE_UP_TO = 2 ** 22;

/** Lets a look-ahead from the last slot stay inside the memory. */
const PADDING = 64;

/** What stays the same for all of a table's slots. */
export interface Layout<V> {
  /** The bytes of a packed key after its hash, or 0 if they vary. */
  readonly keyWidth: number;
  /** How values are packed. Without it they are kept as JavaScript values, and a slot has an index in `boxed`. */
  readonly values: FixedLayout<V> | undefined;
  readonly valueAt: number;
  readonly stride: number;
  /**
   * An odd multiplier of the table's own. Were two tables to order keys alike, copying a large one into a small one
   * would fill a single run of slots, in quadratic time.
   */
  readonly scatter: number;
}

/**
 * One rank's entries, in open addressing with linear probing. A slot is the key's hash, or 0 if it is empty, then
 * the packed key or its place in `arena`, then the value. Positions are offsets in bytes.
 */
export class Slots<V> {
  readonly view: DataView;
  readonly words: Int32Array;
  readonly end: number;
  readonly shift: number;
  /** The size at which the slots must grow. */
  readonly limit: number;
  size = 0;
  /** Iterators that read these slots. While there is one, a change must go to a copy. */
  readers = 0;
  /** Packed keys that vary in width. */
  arena = new Writer();
  private boxed: (V | undefined)[] = [];
  private freeBoxes: number[] = [];
  private arenaGarbage = 0;

  /**
   * @param entries How many entries must fit.
   * @param spare Memory to use again if it is large enough, since fresh pages cost far more than clearing.
   */
  constructor(
    readonly layout: Layout<V>,
    entries: number,
    spare?: ArrayBufferLike,
  ) {
    let bits = MIN_BITS;
    while (2 ** bits * MAX_LOAD <= entries) bits++;
    this.shift = 32 - bits;
    this.limit = ((1 << bits) * MAX_LOAD) | 0;
    this.end = (1 << bits) * layout.stride;
    const bytes = this.end + PADDING;
    if (bytes > MAX_BYTES) {
      throw new RangeError(
        `A hash table's part on one rank cannot grow past ${entries} entries: use more ranks`,
      );
    }
    const memory = spare !== undefined && spare.byteLength >= bytes ? spare : new ArrayBuffer(bytes);
    this.view = new DataView(memory);
    // Fresh memory too: a page that is read before it is written faults twice.
    this.words = new Int32Array(memory, 0, bytes / 4).fill(0);
  }

  /** For the cost model: from 0 for slots that fit in a core's cache, to 1 for those that no cache helps. */
  get missRate(): number {
    return Math.min(1, Math.max(0, (13 - Math.clz32(this.end - 1)) / 6));
  }

  /** Where the search for a hash starts. The high bits choose, so growing keeps the slots in order. */
  home(hash: number): number {
    return (Math.imul(hash, this.layout.scatter) >>> this.shift) * this.layout.stride;
  }

  /** The slot that has the packed key, or else the empty one where it belongs. */
  find(source: DataView, start: number, end: number): number {
    const { view } = this;
    const { stride, keyWidth } = this.layout;
    const hash = source.getInt32(start, true);
    for (let slot = this.home(hash); ; slot = slot + stride === this.end ? 0 : slot + stride) {
      const found = view.getInt32(slot, true);
      if (found === 0) return slot;
      if (found !== hash) continue;
      const keys = keyWidth > 0 ? view : this.arena.view;
      let at = keyWidth > 0 ? slot + 4 : view.getInt32(slot + 4, true);
      let i = start + 4;
      for (; i < end && source.getInt32(i, true) === keys.getInt32(at, true); i += 4) at += 4;
      if (i === end) return slot;
    }
  }

  isEmpty(slot: number): boolean {
    return this.view.getInt32(slot, true) === 0;
  }

  /** Puts a packed key in the empty slot that `find` gave. */
  occupy(slot: number, source: Reader, start: number, end: number): void {
    const { view, layout } = this;
    this.size++;
    if (layout.keyWidth > 0) {
      for (let i = start; i < end; i += 4)
        view.setInt32(slot + i - start, source.view.getInt32(i, true), true);
    } else {
      view.setInt32(slot, source.view.getInt32(start, true), true);
      view.setInt32(slot + 4, this.arena.offset, true);
      this.arena.append(source, start + 4, end);
    }
    if (layout.values === undefined)
      view.setInt32(slot + layout.valueAt, this.freeBoxes.pop() ?? this.boxed.length, true);
  }

  value(slot: number): V {
    const { values, valueAt } = this.layout;
    return values ? values.load(this.view, slot + valueAt) : (this.boxed[this.boxOf(slot)] as V);
  }

  setValue(slot: number, value: V): void {
    const { values, valueAt } = this.layout;
    if (values) values.store(this.view, slot + valueAt, value);
    else this.boxed[this.boxOf(slot)] = value;
  }

  /** Empties a slot, and moves back the entries after it that could no longer be found. It leaves no tombstone. */
  remove(slot: number): void {
    const { view, end } = this;
    const { stride, keyWidth, values } = this.layout;
    if (values === undefined) {
      this.boxed[this.boxOf(slot)] = undefined;
      this.freeBoxes.push(this.boxOf(slot));
    }
    if (keyWidth === 0) this.arenaGarbage += this.arenaBytes(view.getInt32(slot + 4, true));
    let gap = slot;
    for (let next = (gap + stride) % end; !this.isEmpty(next); next = (next + stride) % end) {
      const home = this.home(view.getInt32(next, true));
      if ((next - home + end) % end < (next - gap + end) % end) continue;
      this.move(view, next, gap);
      gap = next;
    }
    view.setInt32(gap, 0, true);
    this.size--;
    if (this.arenaGarbage > Math.max(end, this.arena.offset / 2)) this.compactArena();
  }

  /** The same entries in new slots with room for one more. These slots stay as they are for their readers. */
  copy(): Slots<V> {
    // While memory is no concern, a larger step saves a third of the rehashing and the fresh pages.
    const hurry = this.size === this.limit && this.end <= QUADRUPLE_UP_TO;
    const copy = new Slots<V>(this.layout, hurry ? 2 * this.size : this.size);
    const { view, end } = this;
    const { stride } = this.layout;
    for (let slot = 0; slot < end; slot += stride) {
      const hash = view.getInt32(slot, true);
      if (hash === 0) continue;
      let target = copy.home(hash);
      while (!copy.isEmpty(target)) target = target + stride === copy.end ? 0 : target + stride;
      copy.move(view, slot, target);
    }
    copy.size = this.size;
    // The arena is only ever appended to, so both can use it.
    copy.arena = this.arena;
    copy.arenaGarbage = this.arenaGarbage;
    copy.boxed = this.readers > 0 ? this.boxed.slice() : this.boxed;
    copy.freeBoxes = this.freeBoxes;
    return copy;
  }

  private boxOf(slot: number): number {
    return this.view.getInt32(slot + this.layout.valueAt, true);
  }

  private move(source: DataView, from: number, to: number): void {
    const { view } = this;
    const { stride } = this.layout;
    for (let i = 0; i < stride; i += 4) view.setInt32(to + i, source.getInt32(from + i, true), true);
  }

  private arenaBytes(at: number): number {
    return 4 + ((this.arena.view.getInt32(at, true) + 3) & ~3);
  }

  private compactArena(): void {
    const arena = new Writer();
    for (let slot = 0; slot < this.end; slot += this.layout.stride) {
      if (this.isEmpty(slot)) continue;
      const at = this.view.getInt32(slot + 4, true);
      this.view.setInt32(slot + 4, arena.offset, true);
      arena.append(this.arena, at, at + this.arenaBytes(at));
    }
    this.arena = arena;
    this.arenaGarbage = 0;
  }
}
