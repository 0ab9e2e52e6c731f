// Values in a checkpoint: the number of a vertex, and the values of it and of those that follow. Numbers do not depend on the ranks.
import { type CheckpointPart, codec, type DistributedObject, Writer } from '../../../lib/index.js';
import { BLOCK_BYTES, readerOf, takeBlock } from '../../blocks.js';
import type { Elements } from '../../global-array/elements.js';
import type { Partition } from '../partition.js';

export function savingOf(
  object: DistributedObject,
  partition: Partition,
  local: Elements,
): Pick<CheckpointPart, 'save' | 'beginLoad'> {
  const width = local.BYTES_PER_ELEMENT;
  const store = object.handler(codec.tuple(codec.u32, codec.bytes), ([row, bytes]) =>
    new Uint8Array(local.buffer).set(bytes, row * width),
  );
  function* save(): Generator<Uint8Array, void> {
    const writer = new Writer();
    for (const { start, end, owner, row } of partition.piecesOf(0, partition.vertices)) {
      for (let at = 0; owner === object.rank.id && at < end - start; at += BLOCK_BYTES / width) {
        codec.u32.write(writer, start + at);
        writer.appendArray(local.subarray(row + at, row + Math.min(end - start, at + BLOCK_BYTES / width)));
        yield takeBlock(writer);
      }
    }
  }
  const load = (block: Uint8Array): void => {
    const first = codec.u32.read(readerOf(block).reader);
    const bytes = block.subarray(4);
    for (const { start, end, owner, row } of partition.piecesOf(first, bytes.length / width))
      store.send(owner, [row, bytes.subarray((start - first) * width, (end - first) * width)]);
  };
  return { save, beginLoad: () => load };
}
