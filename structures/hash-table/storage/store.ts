import { recordBytes, scramble } from '../keys/keys.js';
import { compact, rehashed, split } from './reshaping.js';
import { Arena, type Layout, Shard } from './shard.js';

/** One shard is fastest. Past this many bytes of slots or of records there are many, since each must stay under 2 GiB and grows by copying. */
export const SPLIT_BYTES = 2 ** 27;
const WAYS = 32;
/** While memory is no concern, a larger step saves a third of the rehashing and the fresh pages. */
const QUADRUPLE_UP_TO = 2 ** 22;
/** In slots. Chance does not make a search this long at our load. */
const LONG_SEARCH = 1024;

/** The entries as an iterator sees them. While one is open, a change must go to a copy. */
export interface Edition {
  readonly shards: Shard[];
  readonly boxes: unknown[];
  readers: number;
}

/** The entries that one rank owns, as bytes. Searching and values, whose code is made for each table, are elsewhere. */
export class Store {
  /** A hash's low bits choose among them. The last is apart: it has the keys whose hash is 0, under the hash 1. */
  shards: Shard[];
  mask = 0;
  size = 0;
  /** Values that are kept as JavaScript objects. */
  boxes: unknown[] = [];
  freeBoxes: number[] = [];
  /** Editions that have been left behind and may still be read. An iterator that is abandoned never says so. */
  earlier: WeakRef<Edition>[] = [];
  /** Bytes of slots that reshaping has filled, for the profiler. */
  slotBytes = 0;
  /** Gives the loads that warm the cache an effect, so that V8 keeps them. */
  touched = 0;
  /** In bytes. */
  longSearch: number;
  private edition: Edition | undefined = undefined;
  private isCrowded = false;

  /** @param seed Should differ between tables, so that copying one into another meets no order. */
  constructor(
    readonly layout: Layout,
    private seed: number,
    private readonly splitBytes = SPLIT_BYTES,
  ) {
    this.longSearch = LONG_SEARCH * layout.stride;
    this.shards = [this.emptyShard(), this.emptyShard()];
  }

  /** For the cost model: from 0 for slots that fit in a core's cache, to 1 for those that no cache helps. */
  get missRate(): number {
    return this.mask > 0 ? 1 : Math.min(1, Math.max(0, (13 - Math.clz32(this.shards[0].end - 1)) / 6));
  }

  shardOf(hash: number): Shard {
    return this.shards[hash === 0 ? this.mask + 1 : hash & this.mask];
  }

  /** Call when a key has been put in an empty slot. */
  added(shard: Shard, slot: number, hash: number): void {
    this.size++;
    if (++shard.size === shard.limit) shard.isDue = true;
    if (shard.distance(shard.home(hash), slot) > this.longSearch) this.isCrowded = shard.isDue = true;
  }

  /** Call when a shard's arena has grown. */
  recorded(shard: Shard): void {
    const { writer, garbage } = shard.arena;
    if (garbage > shard.end && 2 * garbage > writer.offset) shard.isDue = true;
    else if (writer.offset > this.splitBytes && this.mustSplit(shard, 0)) shard.isDue = true;
  }

  /** Removes an entry whose value has been dropped. */
  remove(shard: Shard, slot: number): void {
    const { arena, words } = shard;
    if (this.layout.keyWidth === 0)
      arena.garbage += recordBytes(arena.writer.view.getInt32(words[(slot >> 2) + 1], true));
    shard.vacate(slot);
    this.size--;
    if (arena.garbage > 0) compact(this.layout, shard);
  }

  /** For a shard that is due. It may be replaced. */
  reshape(shard: Shard): void {
    const { layout, shards, isCrowded } = this;
    const { size, limit, end } = shard;
    const isFull = size === limit;
    this.isCrowded = shard.isDue = false;
    compact(layout, shard);
    if (this.mustSplit(shard, isFull ? 2 * end : end)) {
      this.shards = [...split(layout, shard, WAYS), shards[1]];
      this.mask = WAYS - 1;
      for (const part of this.shards) this.slotBytes += part.end;
    } else if (isFull || isCrowded) {
      // Keys that come in the order of the slots, as from a table that was saved, fill one stretch. Another order ends that, unless
      // their very hashes are alike, and then it must not be tried at every insert.
      if (isCrowded) this.longSearch = Math.min(2 ** 30, this.longSearch + (this.longSearch >> 4));
      const entries = !isFull ? limit - 1 : end <= QUADRUPLE_UP_TO && this.mask === 0 ? 2 * size : size;
      const copy = rehashed(layout, shard, entries, isCrowded ? this.nextScatter() : shard.scatter);
      shards[shards.indexOf(shard)] = copy;
      this.slotBytes += copy.end;
    }
  }

  /** Gives an iterator the entries as they are. It must lower `readers` when it is done. */
  read(): Edition {
    this.edition ??= { shards: this.shards, boxes: this.boxes, readers: 0 };
    this.edition.readers++;
    return this.edition;
  }

  /** Call before any change. */
  beginWriting(): void {
    if (this.edition === undefined || !this.leaveEdition()) return;
    this.shards = this.shards.map((shard) => shard.clone());
    this.boxes = this.boxes.slice();
    for (const { end } of this.shards) this.slotBytes += end;
  }

  /** Keeps room for as many entries as there were, since a table is often refilled. */
  clear(): void {
    const { stride } = this.layout;
    const isRead = this.leaveEdition();
    this.shards = this.shards.map(({ size, scatter, view }) => {
      const isReusable = !isRead && size * stride >= view.byteLength / 64;
      return new Shard(stride, size, scatter, new Arena(), isReusable ? view.buffer : undefined);
    });
    this.forgetEntries();
  }

  free(): void {
    this.edition = undefined;
    this.shards = [this.emptyShard(), this.emptyShard()];
    this.mask = 0;
    this.forgetEntries();
  }

  private forgetEntries(): void {
    this.size = 0;
    this.boxes = [];
    this.freeBoxes = [];
    this.earlier = [];
  }

  /** Gives whether an iterator is reading the present shards. */
  private leaveEdition(): boolean {
    const { edition } = this;
    this.edition = undefined;
    if (edition === undefined || edition.readers === 0) return false;
    if (edition.boxes.length > 0) this.earlier.push(new WeakRef(edition));
    return true;
  }

  private mustSplit(shard: Shard, slotBytes: number): boolean {
    const isLarge = Math.max(slotBytes, shard.arena.writer.offset) > this.splitBytes;
    return isLarge && this.mask === 0 && shard === this.shards[0];
  }

  private nextScatter(): number {
    return scramble((this.seed = (this.seed + 0x9e3779b9) | 0)) | 0x10001;
  }

  private emptyShard(): Shard {
    return new Shard(this.layout.stride, 0, this.nextScatter(), new Arena());
  }
}
