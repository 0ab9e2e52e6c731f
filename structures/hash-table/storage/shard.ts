import { Reader, Writer } from '../../../lib/index.js';

const MIN_BITS = 3;
const MAX_LOAD = 0.625;
const MAX_BYTES = 2 ** 31 - 128;
/** Lets a look-ahead from the last slot stay inside the memory. */
const PADDING = 64;

/** What stays the same for all of a table's slots. Positions and sizes are in bytes. */
export interface Layout {
  /** That of a packed key, or 0 if it varies. A slot then has the hash and the place of the rest in the arena. */
  readonly keyWidth: number;
  /** With its padding, or -1 if it varies. A slot then has the value's place in the arena, or the complement of a box's index. */
  readonly valueWidth: number;
  readonly valueAt: number;
  readonly stride: number;
}

/** Records of varying length. One that is no longer needed stays until the arena is rebuilt. */
export class Arena {
  readonly writer: Writer;
  /** Over the same memory. */
  reader: Reader;
  garbage = 0;

  constructor(bytes = 64) {
    this.writer = new Writer(new ArrayBuffer(Math.max(64, bytes)));
    this.reader = new Reader(this.writer.view.buffer);
  }

  /** Gives the place of the copy. */
  add(source: Reader | Writer, start: number, end: number): number {
    const { writer } = this;
    const { offset, view } = writer;
    writer.append(source, start, end);
    if (writer.view !== view) this.reader = new Reader(writer.view.buffer);
    return offset;
  }
}

/** Slots in open addressing with linear probing. One whose first word, the hash, is 0 is empty. */
export class Shard {
  /** The same memory three ways. */
  readonly slots: Reader;
  readonly view: DataView;
  readonly words: Int32Array;
  readonly end: number;
  readonly shift: number;
  /** The size at which it must grow. */
  readonly limit: number;
  size = 0;
  /** It must be reshaped before the next search. */
  isDue = false;

  /**
   * @param entries How many must fit.
   * @param scatter An odd multiplier, which orders the hashes.
   * @param spare Memory to use again if it is large enough, since fresh pages cost far more than clearing.
   */
  constructor(
    private readonly stride: number,
    entries: number,
    readonly scatter: number,
    public arena: Arena,
    spare?: ArrayBufferLike,
  ) {
    let bits = MIN_BITS;
    while (2 ** bits * MAX_LOAD <= entries) bits++;
    if (2 ** bits * stride > MAX_BYTES)
      throw new RangeError(
        "A hash table's part on one rank has outgrown its limit of 64 GiB: use more ranks",
      );
    this.shift = 32 - bits;
    this.limit = ((1 << bits) * MAX_LOAD) | 0;
    this.end = (stride << bits) | 0;
    const bytes = this.end + PADDING;
    this.slots = new Reader(
      spare !== undefined && spare.byteLength >= bytes ? spare : new ArrayBuffer(bytes),
    );
    this.view = this.slots.view;
    // Fresh memory too: a page that is read before it is written faults twice.
    this.words = new Int32Array(this.view.buffer, 0, bytes / 4).fill(0);
  }

  /** Where the search for a hash starts. The high bits choose, so growing keeps the slots in order. */
  home(hash: number): number {
    return Math.imul(Math.imul(hash, this.scatter) >>> this.shift, this.stride);
  }

  /** How far a slot is past another, going round. */
  distance(from: number, to: number): number {
    return to >= from ? to - from : to - from + this.end;
  }

  next(slot: number): number {
    return slot + this.stride === this.end ? 0 : slot + this.stride;
  }

  /** Copies an entry that is not here yet from another shard, and gives its slot. */
  adopt(source: Int32Array, word: number): number {
    const { words, stride } = this;
    let slot = this.home(source[word]);
    while (words[slot >> 2] !== 0) slot = this.next(slot);
    for (let i = 0; i < stride >> 2; i++) words[(slot >> 2) + i] = source[word + i];
    this.size++;
    return slot;
  }

  /** Empties a slot, and moves back the entries after it that could no longer be found. It leaves no tombstone. */
  vacate(slot: number): void {
    const { words, stride } = this;
    let gap = slot;
    for (let next = this.next(gap); words[next >> 2] !== 0; next = this.next(next)) {
      if (this.distance(this.home(words[next >> 2]), next) < this.distance(gap, next)) continue;
      for (let i = 0; i < stride >> 2; i++) words[(gap >> 2) + i] = words[(next >> 2) + i];
      gap = next;
    }
    for (let i = 0; i < stride >> 2; i++) words[(gap >> 2) + i] = 0;
    this.size--;
  }

  clone(): Shard {
    const { writer, garbage } = this.arena;
    const copy = new Shard(this.stride, this.limit - 1, this.scatter, new Arena(writer.offset));
    copy.words.set(this.words);
    copy.size = this.size;
    copy.arena.add(writer, 0, writer.offset);
    copy.arena.garbage = garbage;
    return copy;
  }
}
