// A multimap in a checkpoint: each key, its number of values and the values, as their codecs write them. A key's values
// are all in one block, so they keep their order.
import { type CheckpointPart, codec } from '../../lib/index.js';
import { inBlocks, readerOf } from '../checkpoint-blocks.js';
import type { GroupStore } from './group-store.js';

function blocksOf<K, V>(groups: GroupStore<K, V>): Iterable<Uint8Array> {
  const { key, payload } = groups.adds;
  return inBlocks(groups.entries(), (writer, [one, values]) => {
    key.write(writer, one);
    codec.u32.write(writer, values.length);
    for (const value of values) payload.codec.write(writer, value);
  });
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
