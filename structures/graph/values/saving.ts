// Values in a checkpoint: each vertex's name, its value as a double, and whether it counts as changed. Vertices are
// saved by name, since their numbers depend on which ranks added the edges.
import { type CheckpointPart, codec, type DistributedObject } from '../../../lib/index.js';
import { composed, show } from '../../../lib/internal.js';
import { inBlocks, readerOf } from '../../checkpoint-blocks.js';
import type { ElementArray } from '../../global-array/elements.js';
import { HashTable } from '../../hash-table/hash-table.js';
import type { LocalNames } from '../local-names.js';
import type { VertexUpdates } from './updates.js';

/** The number of names that are looked up together. */
const LOOKUPS = 4096;

type Saved = [value: number, isChanged: boolean];

export function savingOf(
  object: DistributedObject,
  names: LocalNames,
  local: ElementArray,
  updates: VertexUpdates,
): Omit<CheckpointPart, 'kind'> {
  const { rank } = object;
  const { string, f64, bool } = codec;
  let table: HashTable<string, Saved> | undefined;

  function save(): Iterable<Uint8Array> {
    return inBlocks(local.keys(), (writer, vertex) => {
      string.write(writer, composed(names.nameOf(vertex)));
      f64.write(writer, local[vertex]);
      bool.write(writer, updates.changes.has(vertex));
    });
  }

  function beginLoad(): (block: Uint8Array) => Promise<void> {
    table?.dispose();
    const { insert } = (table = new HashTable(object, { key: string, value: codec.tuple(f64, bool) }));
    return (block) => {
      for (const { reader, end } = readerOf(block); reader.offset < end;)
        insert(string.read(reader), [f64.read(reader), bool.read(reader)]);
      return rank.drain();
    };
  }

  /**
   * Sets the values from the table, or gives the reason why it cannot. It changes nothing unless every rank finds all
   * its names.
   */
  async function finishLoad(): Promise<string | undefined> {
    const [values, changed] = [new Float64Array(local.length), [] as number[]];
    let missing: string | undefined;
    for (let first = 0; first < local.length; first += LOOKUPS) {
      const asked = Array.from({ length: Math.min(LOOKUPS, local.length - first) }, (_, i) =>
        composed(names.nameOf(first + i)),
      );
      (await table?.getMany(asked))?.forEach((saved, i) => {
        if (saved === undefined) missing ??= asked[i];
        values[first + i] = saved?.[0] ?? 0;
        if (saved?.[1]) changed.push(first + i);
      });
    }
    missing = await object.allReduce(missing, (a, b) => a ?? b);
    table = void table?.dispose();
    if (missing !== undefined) return `it has no value for the vertex ${show(missing)}`;
    await updates.settle('loadCheckpoint()');
    local.set(values);
    updates.changes.take();
    updates.changes.add(Int32Array.from(changed), 0, changed.length);
    updates.unreported = await object.allReduce(changed.length, 'sum');
    return undefined;
  }

  async function pause(): Promise<() => void> {
    // The handlers of messages that are on their way may make updates.
    await object.runtime.held.excusingFrozen(() => rank.sync());
    await updates.settle('saveCheckpoint()');
    return () => {};
  }
  return { save, beginLoad, finishLoad, pause };
}
