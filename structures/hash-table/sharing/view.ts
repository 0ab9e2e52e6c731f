// Looking keys up in the images of all ranks' parts. A kernel sees only its own rank's heap, so this search is in JavaScript.
import { Reader, specialise } from '../../../lib/index.js';
import { SEED, VARIES } from '../../../lib/internal.js';
import { scramble } from '../keys/fixed.js';
import { packedBytes } from '../keys/keys.js';
import type { Part } from '../part.js';
import { type Image, SHARD_WORDS } from './image.js';

/** All of a set, during a call of `share`. It throws once that is over. */
export interface SharedSet<K> {
  /** Whether the key is there, on any rank. */
  readonly has: (key: K) => boolean;
  /** How many keys there are on all ranks. */
  readonly size: number;
}

/** All of a table, during a call of `share`. It throws once that is over. */
export interface SharedTable<K, V> extends SharedSet<K> {
  /** A copy of the key's value, or `undefined`. */
  readonly get: (key: K) => V | undefined;
}

/** All ranks' images in flat arrays. It is an object that stays, since V8 compiles the search for it, and serves every call of `share`. */
class Directory {
  /** For each rank: the index in `shards` of its first, the mask of a hash's bits that choose one, and that in `readers` of its first memory. */
  readonly ranks: Int32Array;
  shards = new Int32Array();
  readers: Reader[] = [];
  words: Int32Array[] = [];
  images: Image[] = [];
  /** Where the last key was found: its rank, and the index of its memory. */
  readonly found = new Int32Array(2);

  constructor(ranks: number) {
    this.ranks = new Int32Array(3 * ranks);
  }

  fill(images: Image[]): void {
    const memories = images.flatMap((image) => image.memories);
    this.images = images;
    this.readers = memories.map((memory) => new Reader(memory));
    this.words = memories.map((memory) => new Int32Array(memory, 0, memory.byteLength >> 2));
    this.shards = new Int32Array(images.reduce((words, { shards }) => words + shards.length, 0));
    let [at, first] = [0, 0];
    for (const [rank, { shards, memories }] of images.entries()) {
      this.ranks.set([at, shards.length / SHARD_WORDS - 1, first], 3 * rank);
      this.shards.set(shards, at);
      at += shards.length;
      first += memories.length;
    }
  }
}

const SHARED = { scramble, packedBytes, SEED, SHARD_WORDS, VARIES };

function searchCode<K, V>(
  part: Part<K, V>,
  directory: Directory,
  placed: ((key: K) => number) | undefined,
  { scramble, packedBytes, SEED, SHARD_WORDS, VARIES }: typeof SHARED,
): Pick<SharedTable<K, V>, 'has' | 'get'> {
  const { hasher } = part;
  const { width, store } = part.keys;
  const { slotWidth, valueAt } = part.layout;
  const { read, fixed } = part.payload;
  const load = fixed?.load;
  const { ranks, found } = directory;
  const rankCount = ranks.length / 3;
  const wanted = new Int32Array(Math.max(0, width) >> 2);
  const wantedView = new DataView(wanted.buffer);

  /** Whether a slot that has the hash of the key which was packed last has that key. */
  const hasKey = (words: Int32Array, slots: number, slot: number): boolean => {
    if (width !== VARIES) {
      for (let i = 1; i < wanted.length; i++) if (words[slot + i] !== wanted[i]) return false;
      return true;
    }
    const own = hasher.space.words;
    const from = (hasher.keyAt >> 2) + 1;
    const key = slots + (words[slot + 1] >> 2);
    for (let i = 0, end = (packedBytes(own[from]) >> 2) - 1; i < end; i++)
      if (words[key + i] !== own[from + i]) return false;
    return true;
  };

  /** Gives the index among its memory's words of the key's slot, or -1. */
  const find = (key: K): number => {
    let owner = placed === undefined ? 0 : placed(key);
    let hash: number;
    if (store === undefined) {
      const hashed = part.pack(key);
      if (placed === undefined) owner = hashed;
      hash = hasher.space.words[hasher.keyAt >> 2];
    } else {
      // As the kernel `hash` does it, a call of which would take as long as all the rest.
      store(wantedView, 0, key);
      let rest = SEED;
      for (let i = 1; i < wanted.length; i++) rest = scramble(rest ^ wanted[i]);
      hash = scramble(wanted[0] ^ rest);
      const route = width === 4 ? hash : Math.imul(hash ^ rest, 0x2c1b3c6d);
      if (placed === undefined) owner = Math.imul(route >>> 13, rankCount) >>> 19;
    }
    const { shards } = directory;
    const shard = ranks[3 * owner] + SHARD_WORDS * (hash & ranks[3 * owner + 1]);
    const memory = ranks[3 * owner + 2] + shards[shard];
    const words = directory.words[memory];
    const slots = shards[shard + 1] >> 2;
    found[0] = owner;
    found[1] = memory;
    for (
      let slot = slots + (Math.imul(hash | 1, shards[shard + 3]) >>> shards[shard + 4]) * (slotWidth >> 2);
      ;
    ) {
      const word = words[slot];
      if (word === (hash | 1) && hasKey(words, slots, slot)) return slot;
      if (word === 0) return -1;
      slot += slotWidth >> 2;
      if (slot === slots + (shards[shard + 2] >> 2)) slot = slots;
    }
  };

  const varyingValueAt = (at: number): V => {
    const { firstChunk, boxes } = directory.images[found[0]];
    const words = directory.words[found[1]];
    const chunk = words[at] < 0 ? boxes[2 * ~words[at]] : words[at];
    const place = words[at] < 0 ? boxes[2 * ~words[at] + 1] : words[at + 1];
    return read(directory.readers[ranks[3 * found[0] + 2] + firstChunk + chunk - 1], place);
  };

  return {
    has: (key) => find(key) >= 0,
    get(key) {
      const slot = find(key);
      if (slot < 0) return undefined;
      return load
        ? load(directory.readers[found[1]].view, 4 * slot + valueAt)
        : varyingValueAt(slot + (valueAt >> 2));
    },
  };
}

function viewCode<K, V>({
  has,
  get,
}: Pick<SharedTable<K, V>, 'has' | 'get'>): (size: number, state: { isOver: boolean }) => SharedTable<K, V> {
  const refuse = (): never => {
    throw new Error(
      'The view of a shared table or set was used after its function had ended: do that work inside share()',
    );
  };
  return (size, state) => ({
    has: (key) => (state.isOver ? refuse() : has(key)),
    get: (key) => (state.isOver ? refuse() : get(key)),
    get size() {
      return state.isOver ? refuse() : size;
    },
  });
}

/** Gives a function that opens a view on some images, and gives it with the function that ends it. */
export function viewsOn<K, V>(
  part: Part<K, V>,
  ranks: number,
  placed: ((key: K) => number) | undefined,
): (images: Image[]) => [view: SharedTable<K, V>, end: () => void] {
  const directory = new Directory(ranks);
  const search = specialise(searchCode<K, V>, ...part.variant, placed !== undefined)(
    part,
    directory,
    placed,
    SHARED,
  );
  const viewOf = specialise(viewCode<K, V>, ...part.variant)(search);
  let open = 0;
  return (images) => {
    const state = { isOver: false };
    // Calls that overlap are in one freeze, and so have the same entries.
    if (open++ === 0) directory.fill(images);
    const end = (): void => {
      state.isOver = true;
      if (--open === 0) directory.fill([]);
    };
    return [
      viewOf(
        images.reduce((total, { size }) => total + size, 0),
        state,
      ),
      end,
    ];
  };
}
