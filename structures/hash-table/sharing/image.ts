// A frozen part, as other ranks read it: some memory, and where in it the shards and the values are.
import { Writer } from '../../../lib/index.js';
import { canHandOver, type Group, handOver, countTowardsGc } from '../../../lib/internal.js';
import { LABEL } from '../../sharing.js';
import type { Part } from '../part.js';
import type { Store } from '../storage/store.js';
import type { SharedValues } from '../storage/values.js';

/** A shard is so many numbers: its memory's index, the address of its slots, their bytes, and its multiplier and shift. */
export const SHARD_WORDS = 5;

export interface Image extends Pick<SharedValues, 'boxes'> {
  readonly size: number;
  /** One shard for each value of a hash's low bits. Where a store has fewer than another, its shards come several times. */
  readonly shards: Int32Array;
  /** The memory of each store, and from `firstChunk` on the chunks that have the values of varying width. */
  readonly memories: ArrayBufferLike[];
  readonly firstChunk: number;
}

/** Gives memory that has a store's shards and can be shared, with their addresses in it. */
function memoryOf({ space, shards }: Store, mayLend: boolean): [ArrayBufferLike, number[]] {
  if (mayLend && space.heap.memory !== undefined) return [space.heap.buffer, shards.map(({ at }) => at)];
  // A private buffer cannot be lent, and of a heap only the shards are worth sending.
  const memory = new SharedArrayBuffer(shards.reduce((total, { bytes }) => total + bytes, 0));
  const writer = new Writer(memory);
  countTowardsGc(memory);
  return [
    memory,
    shards.map(({ at, bytes }) => (writer.append(space.reader, at, at + bytes), writer.offset - bytes)),
  ];
}

function imageOf<K, V>({ stores, size, values }: Part<K, V>, mayLend: boolean): Image {
  const placed = stores.map((store) => memoryOf(store, mayLend));
  const count = stores.length * Math.max(...stores.map(({ shards }) => shards.length));
  const shards = new Int32Array(SHARD_WORDS * count);
  for (let bits = 0; bits < count; bits++) {
    const number = bits & (stores.length - 1);
    const store = stores[number];
    const index = (bits >>> store.bits) & (store.shards.length - 1);
    shards.set([number, placed[number][1][index], ...store.searchOf(index)], SHARD_WORDS * bits);
  }
  const { chunks = [], boxes = new Int32Array() } = values.varying?.share() ?? {};
  return {
    size,
    shards,
    memories: [...placed.map(([memory]) => memory), ...chunks],
    firstChunk: stores.length,
    boxes,
  };
}

/** Collective. Gives the images of all ranks' parts: in one process their own memory, and otherwise copies. */
export async function imagesOf<K, V>(
  part: Part<K, V>,
  group: Group,
  runtime: { id: number; size: number; sharesMemory: boolean },
): Promise<Image[]> {
  const { id, size } = runtime;
  const own = imageOf(part, canHandOver(runtime));
  if (canHandOver(runtime)) return handOver(group, LABEL, id, size, own);
  const outlines = await group.allGather(
    { ...own, memories: own.memories.map(({ byteLength }) => byteLength) },
    LABEL,
  );
  const images: Image[] = [];
  for (const [root, outline] of outlines.entries()) {
    images.push(
      root === id ? own : { ...outline, memories: outline.memories.map((bytes) => new ArrayBuffer(bytes)) },
    );
    for (const memory of images[root].memories) await group.spread(LABEL, memory, root);
  }
  return images;
}
