// Sorting items by a comparison. Each rank sorts its own, sends every rank a stretch of them, and merges what it gets.
import { type Codec, copier, type DistributedObject, type Snapshot } from '../../lib/index.js';
import { type Compare, findUnsentFields, mustCopyFirst, signOf, strictComparison } from './comparisons.js';
import { sorterOf } from './merge-sort.js';
import { findSplitters, type Splitter } from './splitters.js';

/** How many of a rank's sorted items come before a splitter. */
function countBefore<T>(items: T[], { value, index }: Splitter<T>, compare: Compare<T>): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((signOf(compare, items[middle], value) || middle - index) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

export async function sortByComparison<T>(
  object: DistributedObject,
  snapshot: Snapshot,
  items: T[],
  item: Codec<T>,
  given: Compare<T>,
): Promise<T[]> {
  const { rank } = object;
  const received = Array.from({ length: rank.size }, (): T[] => []);
  const deliver = object.handler(item, (value, from) => void received[from].push(value), {
    snapshot,
    category: 'sort',
  });
  if (items.length > 0 && mustCopyFirst(items[0], item, given)) {
    const copy = copier(item);
    await rank.forEach(items.length, (i) => void (items[i] = copy(items[i])));
  }
  // The sort goes in steps. Otherwise a rank that still needs answers from this one could not start its own sort until
  // this one had ended.
  const sorter = items.length > 0 ? sorterOf(strictComparison(given, items[0])) : undefined;
  if (sorter) await rank.forEach(sorter.sort(items), () => {});
  if (rank.size > 1) {
    const fault = await object.allReduce(
      findUnsentFields(items, item, given),
      (first, second) => first ?? second,
    );
    if (fault !== undefined) throw new TypeError(fault);
  }
  const splitters = await findSplitters(object, snapshot, rank.size, {
    count: items.length,
    isSorted: true,
    valueAt: (index) => items[index],
    codec: item,
    compare: (a, b) => signOf(given, a, b),
  });
  const cuts = [0, ...splitters.map((splitter) => countBefore(items, splitter, given)), items.length];
  for (let turn = 1; turn <= rank.size && items.length > 0; turn++) {
    const to = (rank.id + turn) % rank.size;
    const start = cuts[to];
    if (start > cuts[to + 1])
      throw new RangeError(
        'The comparison of sort contradicts itself, as it does if it gives NaN for some items: sort with { by }, which puts NaN last',
      );
    await rank.forEach(cuts[to + 1] - start, (i) => deliver.send(to, items[start + i]));
  }
  items.length = 0;
  await snapshot.sync();
  const starts = [0];
  for (const { length } of received) starts.push(starts[starts.length - 1] + length);
  const stretch = ([] as T[]).concat(...received.splice(0));
  if (stretch.length > 0)
    await rank.forEach(
      (sorter ?? sorterOf(strictComparison(given, stretch[0]))).merge(stretch, starts),
      () => {},
    );
  return stretch;
}
