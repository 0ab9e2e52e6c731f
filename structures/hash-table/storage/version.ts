import { Reader, Writer } from '../../../lib/index.js';
import type { Store } from './store.js';

/** A shard as a reader sees it: its slots lie from `start` up to `end`. */
export interface ShardView {
  reader: Reader;
  words: Int32Array;
  start: number;
  end: number;
  /** The shard's size, with the keys that follow the slots. */
  readonly bytes: number;
  /** The lowest bit of its keys' hashes, which a slot does not keep. */
  readonly lowBit: number;
  readonly store: Store;
}

/** Gives views of all shards, which are valid until a store allocates. */
export const viewsOf = (stores: Store[]): ShardView[] =>
  stores.flatMap((store, number) => {
    const { reader, words } = store.space;
    return store.shards.map(({ at, bytes, slots }, index) => {
      const lowBit = (stores.length > 1 ? number : index) & 1;
      return { reader, words, start: at, end: at + slots * store.layout.slotWidth, bytes, lowBit, store };
    });
  });

/**
 * The entries as an iterator sees them. It reads the stores' own memory until they are about to change, and from then on a copy, which
 * the garbage collector frees even if the iterator is abandoned.
 */
export class Version<V> {
  readers = 0;
  isCopy = false;

  /** @param peek Reads a value as it was when the version was made. */
  constructor(
    readonly shards: ShardView[],
    readonly peek: (view: DataView, at: number) => V,
  ) {}

  copyOut(): void {
    this.isCopy = true;
    for (const shard of this.shards) {
      const memory = new ArrayBuffer(shard.bytes);
      new Writer(memory).append(shard.reader, shard.start, shard.start + shard.bytes);
      shard.reader = new Reader(memory);
      shard.words = new Int32Array(memory);
      shard.end -= shard.start;
      shard.start = 0;
    }
  }
}
