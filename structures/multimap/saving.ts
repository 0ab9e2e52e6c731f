// A multimap in a checkpoint: each key, its number of values and the values, as their codecs write them. A key's values
// are all in one block, so they keep their order.
import { type CheckpointPart, codec, Writer } from '../../lib/index.js';
import { BLOCK_BYTES, readerOf, takeBlock } from '../blocks.js';
import type { GroupStore } from './group-store.js';

function* blocksOf<K, V>(groups: GroupStore<K, V>): Generator<Uint8Array, void> {
  const { key, payload } = groups.adds;
  const writer = new Writer();
  for (const [one, values] of groups.entries()) {
    key.write(writer, one);
    codec.u32.write(writer, values.length);
    for (const value of values) payload.codec.write(writer, value);
    if (writer.offset >= BLOCK_BYTES) yield takeBlock(writer);
  }
  if (writer.offset > 0) yield takeBlock(writer);
}

function* sendEach<K, V>(
  { adds: { key, payload, send } }: GroupStore<K, V>,
  block: Uint8Array,
): Generator<void, void> {
  for (const { reader, end } = readerOf(block); reader.offset < end;) {
    const one = key.read(reader);
    for (let left = codec.u32.read(reader); left > 0; left--) yield send(one, payload.codec.read(reader));
  }
}

export function checkpointPartOf<K, V>(groups: GroupStore<K, V>): CheckpointPart {
  const { table } = groups;
  const beginLoad = (): ((block: Uint8Array) => Promise<void>) => {
    table.checkLoadable(groups.size);
    return (block) => table.object.rank.forEach(sendEach(groups, block), () => {});
  };
  return { ...table.checkpointPart(), save: () => blocksOf(groups), beginLoad };
}
