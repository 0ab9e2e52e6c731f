import {
  codec,
  type Codec,
  DistributedObject,
  performanceInterface,
  type Rank,
  Reader,
  Snapshot,
  Writer,
} from '../../lib/index.js';
import { sorterOf } from './merge-sort.js';

const costs = performanceInterface({
  module: 'sort',
  statistics: { items: 'items given' },
  terms: { comparison: ({ items }) => items * Math.log2(items + 1) },
  categories: { sort: ['comparison'] },
});

/** An item with where it is, in its rank's sorted items. That orders equal ones, so that they can be shared like any others. */
interface Sample<T> {
  readonly item: T;
  readonly from: number;
  readonly index: number;
}

/** How many of a rank's sorted items come before a splitter. */
function countBefore<T>(
  items: T[],
  id: number,
  { item, from, index }: Sample<T>,
  compare: (a: T, b: T) => number,
): number {
  if (from === id) return index;
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((compare(items[middle], item) || id - from) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Collective. Gives where each rank's stretch starts among this rank's sorted items, by splitters from a regular sample. */
async function findCuts<T>(
  object: DistributedObject,
  snapshot: Snapshot,
  items: T[],
  item: Codec<T>,
  compare: (a: T, b: T) => number,
): Promise<number[]> {
  const { id, size } = object.rank;
  const sample = codec.struct<Sample<T>>({ item, from: codec.u32, index: codec.u32 });
  const samples: Sample<T>[] = [];
  const collect = object.handler(sample, (taken) => samples.push(taken), { snapshot, category: 'sort' });
  const total = await object.allReduce(items.length, (a, b) => a + b);
  // A cut is off by less than one step for each rank.
  const step = Math.max(1, Math.floor(total / size / Math.min(1024, 32 * size)));
  for (let index = step >> 1; index < items.length; index += step)
    collect.send(0, { item: items[index], from: id, index });
  await snapshot.sync();

  const splitters = codec.array(sample);
  const writer = new Writer();
  samples.sort((a, b) => compare(a.item, b.item) || a.from - b.from || a.index - b.index);
  const chosen = Array.from(
    { length: samples.length && size - 1 },
    (_, i) => samples[Math.floor(((i + 1) * samples.length) / size)],
  );
  splitters.write(writer, chosen);
  const bytes = await object.broadcast(writer.view.buffer);
  return [
    0,
    ...splitters.read(new Reader(bytes)).map((splitter) => countBefore(items, id, splitter, compare)),
    items.length,
  ];
}

async function sampleSort<T>(
  rank: Rank,
  given: Iterable<T>,
  item: Codec<T>,
  compare: (a: T, b: T) => number,
): Promise<T[]> {
  const object = new DistributedObject(rank, `sort(${item.name})`);
  const snapshot = new Snapshot(object);
  const received = Array.from({ length: rank.size }, (): T[] => []);
  const deliver = object.handler(item, (value, from) => void received[from].push(value), {
    snapshot,
    category: 'sort',
  });
  const items = [...given];
  object.account(costs, () => ({ items: items.length }));
  const sorter = sorterOf(compare);
  // In steps, or a rank that still needs answers from this one could only begin its own sorting after this one's.
  await rank.forEach(sorter.sort(items), () => {});
  const cuts = await findCuts(object, snapshot, items, item, compare);
  for (let turn = 1; turn <= rank.size && items.length > 0; turn++) {
    const to = (rank.id + turn) % rank.size;
    const start = cuts[to];
    if (start > cuts[to + 1])
      throw new RangeError(
        'The comparison of sort is not consistent: it must give a number, as for Array.sort',
      );
    await rank.forEach(cuts[to + 1] - start, (i) => deliver.send(to, items[start + i]));
  }
  await snapshot.sync();
  object.dispose();
  const starts = [0];
  for (const { length } of received) starts.push(starts[starts.length - 1] + length);
  const stretch = ([] as T[]).concat(...received);
  await rank.forEach(sorter.merge(stretch, starts), () => {});
  return stretch;
}

/**
 * Collective. Sorts all ranks' items, and resolves to this rank's stretch of them: rank 0 has the first. The stretches are about equally
 * long even if many items are equal, and equal items keep their order. The items are copied as by the codec.
 * @param compare As `Array.sort` takes it, and the same on all ranks.
 */
export function sort<T>(
  rank: Rank,
  items: Iterable<NoInfer<T>>,
  codec: Codec<T>,
  compare: (a: NoInfer<T>, b: NoInfer<T>) => number,
): Promise<T[]> {
  if (
    typeof rank?.mustAwait !== 'function' ||
    typeof codec?.write !== 'function' ||
    typeof compare !== 'function'
  )
    throw new TypeError('sort takes the rank, the items, their codec and a function that compares two');
  return rank.mustAwait('sort()', sampleSort(rank, items, codec, compare));
}
