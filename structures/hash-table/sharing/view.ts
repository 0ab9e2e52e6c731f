// Looking keys up in the images of all ranks' parts. A kernel sees only its own rank's heap, so this search is in JavaScript.
import { Reader, specialise } from '../../../lib/index.js';
import { SEED } from '../../../lib/internal.js';
import { scramble } from '../keys/fixed.js';
import { packedBytes } from '../keys/keys.js';
import type { Part } from '../part.js';
import { type Image, SHARD_WORDS } from './image.js';
import type { SharedSet, SharedTable } from './shared-table.js';

/** A shard of any rank. The view has its slots, and then its keys of varying width. */
interface SharedShard {
  readonly view: DataView;
  readonly slotBytes: number;
  readonly multiplier: number;
  readonly shift: number;
  /** Where its rank's values of varying width are. */
  readonly boxes: Int32Array;
  readonly chunks: Reader[];
}

function shardsOf({ shards, memories, firstChunk, boxes }: Image): SharedShard[] {
  const chunks = memories.slice(firstChunk).map((memory) => new Reader(memory));
  return Array.from({ length: shards.length / SHARD_WORDS }, (_, i) => {
    const [memory, at, slotBytes, multiplier, shift] = shards.subarray(SHARD_WORDS * i);
    return { view: new DataView(memories[memory], at), slotBytes, multiplier, shift, boxes, chunks };
  });
}

/** The shards of all ranks. It stays the same object from one call of `share` to the next, so V8 takes it for a constant. */
class Directory {
  /** For each value of a hash's bits under `mask`, the shard of every rank. A rank with fewer shards than another has its own several times. */
  readonly shards: SharedShard[] = [];
  mask = 0;

  fill(images: Image[]): void {
    const lists = images.map(shardsOf);
    this.mask = Math.max(...lists.map(({ length }) => length)) - 1;
    for (let i = 0; i <= this.mask; i++) for (const list of lists) this.shards.push(list[i % list.length]);
  }
}

const SHARED = { scramble, packedBytes, SEED };

/**
 * The processor waits for as many slots at once as it has lookups in hand, so every instruction of one costs. The functions here are short
 * and chosen beforehand, so that V8 inlines them all into the user's loop.
 */
function sharedSearchCode<K, V>(
  part: Part<K, V>,
  wantsValue: boolean,
  directory: Directory,
  ranks: number,
  placed: ((key: K) => number) | undefined,
  { scramble, packedBytes, SEED }: typeof SHARED,
): (key: K) => V | boolean | undefined {
  const { hasher } = part;
  const { width, store } = part.keys;
  const { slotWidth, valueAt } = part.layout;
  const { read, fixed } = part.payload;
  const { shards } = directory;
  const wanted = new DataView(new ArrayBuffer(Math.max(0, width)));

  const hasWords = (view: DataView, slot: number): boolean => {
    for (let i = 4; i < width; i += 4)
      if (view.getInt32(slot + i, true) !== wanted.getInt32(i, true)) return false;
    return true;
  };
  const hasBytes = (view: DataView, slot: number): boolean => {
    const { keyAt, space } = hasher;
    const key = view.getInt32(slot + 4, true) - 4;
    for (let i = 4, end = packedBytes(space.view.getInt32(keyAt + 4, true)); i < end; i += 4)
      if (view.getInt32(key + i, true) !== space.view.getInt32(keyAt + i, true)) return false;
    return true;
  };
  /** Whether a slot that has the wanted key's hash has that key. */
  const hasKey = store === undefined ? hasBytes : width > 4 ? hasWords : () => true;

  const varyingValue = (view: DataView, at: number, { boxes, chunks }: SharedShard): V => {
    const chunk = view.getInt32(at, true);
    if (chunk < 0) return read(chunks[boxes[2 * ~chunk] - 1], boxes[2 * ~chunk + 1]);
    return read(chunks[chunk - 1], view.getInt32(at + 4, true));
  };
  const found = wantsValue ? (fixed?.load ?? varyingValue) : () => true;

  const probe = (owner: number, hash: number): V | boolean | undefined => {
    const shard = shards[(Math.imul(hash & directory.mask, ranks) + owner) | 0];
    const { view } = shard;
    for (let slot = Math.imul(Math.imul(hash | 1, shard.multiplier) >>> shard.shift, slotWidth); ;) {
      const word = view.getInt32(slot, true);
      if (word === (hash | 1) && hasKey(view, slot)) return found(view, (slot + valueAt) | 0, shard);
      if (word === 0) return wantsValue ? undefined : false;
      slot = (slot + slotWidth) | 0;
      if (slot === shard.slotBytes) slot = 0;
    }
  };

  if (store === undefined || placed !== undefined)
    return (key) => {
      const chosen = placed?.(key);
      const hashed = part.pack(key);
      store?.(wanted, 0, key);
      return probe(chosen ?? hashed, hasher.space.words[hasher.keyAt >> 2]);
    };
  // This hashes as the kernel does, a call of which would take as long as all the rest.
  const hashOfRest = (): number => {
    let rest = SEED;
    for (let i = 4; i < width; i += 4) rest = scramble(rest ^ wanted.getInt32(i, true));
    return rest;
  };
  return (key) => {
    store(wanted, 0, key);
    const rest = width === 4 ? SEED : hashOfRest();
    const hash = scramble(wanted.getInt32(0, true) ^ rest);
    const route = width === 4 ? hash : Math.imul(hash ^ rest, 0x2c1b3c6d);
    return probe(Math.imul(route >>> 13, ranks) >>> 19, hash);
  };
}

/** A view is an instance of a class, since V8 keeps a literal that has a getter as a dictionary. */
function viewCode<K, V>(
  hasKey: SharedSet<K>['has'],
  valueOf: SharedTable<K, V>['get'],
): new (size: number, state: { isOver: boolean }) => SharedTable<K, V> {
  const refuse = (): never => {
    throw new Error(
      'The view of a shared table or set was used after its function had ended: do that work inside share()',
    );
  };
  return class View {
    constructor(
      private readonly count: number,
      private readonly state: { isOver: boolean },
      readonly has = (key: K): boolean => (state.isOver ? refuse() : hasKey(key)),
      readonly get = (key: K): V | undefined => (state.isOver ? refuse() : valueOf(key)),
    ) {}

    get size(): number {
      return this.state.isOver ? refuse() : this.count;
    }
  };
}

/** Gives a function that opens a view on some images, and gives it with the function that ends it. */
export function viewsOn<K, V>(
  part: Part<K, V>,
  ranks: number,
  placed: ((key: K) => number) | undefined,
): (images: Image[]) => [view: SharedTable<K, V>, end: () => void] {
  const directory = new Directory();
  const [has, get] = [false, true].map((wantsValue) =>
    specialise(sharedSearchCode<K, V>, ...part.variant, placed !== undefined, wantsValue)(
      part,
      wantsValue,
      directory,
      ranks,
      placed,
      SHARED,
    ),
  );
  const View = specialise(viewCode<K, V>, ...part.variant)(
    has as SharedSet<K>['has'],
    get as SharedTable<K, V>['get'],
  );
  let open = 0;
  return (images) => {
    const state = { isOver: false };
    // Calls that overlap are in one freeze, and so have the same entries.
    if (open++ === 0) directory.fill(images);
    const end = (): void => {
      state.isOver = true;
      if (--open === 0) directory.shards.length = 0;
    };
    return [
      new View(
        images.reduce((total, { size }) => total + size, 0),
        state,
      ),
      end,
    ];
  };
}
