// Disjoint sets in a checkpoint: pairs of 32-bit integers, each of two elements that are in one set.
import { codec, Writer } from '../../lib/index.js';
import { bytesOf } from '../../lib/internal.js';
import { BLOCK_BYTES, readerOf, takeBlock } from '../checkpoint-blocks.js';
import type { DistributedForest } from './distributed-forest.js';

/**
 * Writes the unsent pairs, and then each element of this rank's block that is no root, with its parent.
 * @param unsent The pairs that this rank has yet to send to the forest.
 */
export function* blocksOf(forest: DistributedForest, unsent: Int32Array[]): Generator<Uint8Array, void> {
  for (const pairs of unsent) if (pairs.length > 0) yield bytesOf(pairs);
  const [writer, parents] = [new Writer(), forest.parents.copy()];
  for (let i = 0; i < parents.length; i++) {
    if (parents[i] === forest.first + i) continue;
    codec.i32.write(writer, forest.first + i);
    codec.i32.write(writer, parents[i]);
    if (writer.offset >= BLOCK_BYTES) yield takeBlock(writer);
  }
  if (writer.offset > 0) yield takeBlock(writer);
}

export function pairsIn(block: Uint8Array): Int32Array {
  const pairs = new Int32Array(block.length / 4);
  readerOf(block).reader.readInto(pairs);
  return pairs;
}
