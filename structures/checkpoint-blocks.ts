// A structure's part of a checkpoint is a sequence of blocks of bytes. These functions write and read such blocks.
import { Reader, Writer } from '../lib/index.js';

/** A block ends with the first item that takes it to this size. */
export const BLOCK_BYTES = 2 ** 20;

/** Gives the writer's bytes as a block, and empties the writer. The block is valid until the next write. */
export function takeBlock(writer: Writer): Uint8Array {
  const block = new Uint8Array(writer.view.buffer, 0, writer.offset);
  writer.offset = 0;
  return block;
}

/** Writes items into blocks, and never splits one. A block is valid until the next is asked for. */
export function* inBlocks<T>(
  items: Iterable<T>,
  write: (writer: Writer, item: T) => void,
): Generator<Uint8Array, void> {
  const writer = new Writer();
  for (const item of items) {
    write(writer, item);
    if (writer.offset >= BLOCK_BYTES) yield takeBlock(writer);
  }
  if (writer.offset > 0) yield takeBlock(writer);
}

/** Gives a reader at the start of a block, and the offset at which the block ends. */
export function readerOf({ buffer, byteOffset, byteLength }: Uint8Array): { reader: Reader; end: number } {
  const reader = new Reader(buffer);
  reader.offset = byteOffset;
  return { reader, end: byteOffset + byteLength };
}
