// An array in a checkpoint. A block has the layout, the rank and the first local index, and then consecutive elements
// of that rank.
import { codec, Writer } from '../../lib/index.js';
import { lazily } from '../../lib/internal.js';
import { BLOCK_BYTES, readerOf, takeBlock } from '../checkpoint-blocks.js';
import type { ElementArray } from './elements.js';
import { BlockCyclicLayout } from './layout.js';

const { f64, u32 } = codec;
const header = lazily(() => codec.struct({ blockSize: f64, ranks: u32, owner: u32, start: f64 }));

export function* blocksOf(
  local: ElementArray,
  { blockSize }: BlockCyclicLayout,
  owner: number,
  ranks: number,
): Generator<Uint8Array, void> {
  const writer = new Writer();
  const count = BLOCK_BYTES / local.BYTES_PER_ELEMENT;
  for (let start = 0; start < local.length; start += count) {
    header().write(writer, { blockSize, ranks, owner, start });
    writer.appendArray(local.subarray(start, start + count));
    yield takeBlock(writer);
  }
}

/**
 * Gives a block's elements. `place` is the global index of the first if they are consecutive, and otherwise the index
 * of each.
 */
export function readBlock(
  block: Uint8Array,
  like: ElementArray,
  length: number,
): { elements: ElementArray; place: number | Float64Array } {
  const { reader, end } = readerOf(block);
  const { blockSize, ranks, owner, start } = header().read(reader);
  const layout = new BlockCyclicLayout(length, blockSize, ranks);
  const count = (end - reader.offset) / like.BYTES_PER_ELEMENT;
  const elements = new (like.constructor as new (count: number) => ElementArray)(count);
  reader.readInto(elements);
  const indexOf = (i: number): number => layout.globalIndex(owner, start + i);
  const place = layout.isContiguous({ owner, start, count })
    ? indexOf(0)
    : new Float64Array(count).map((_, i) => indexOf(i));
  return { elements, place };
}
