import { type Codec, DistributedObject, performanceInterface, type Rank, Snapshot } from '../../lib/index.js';
import { checkOptions, checkSynchronous } from '../../lib/internal.js';
import type { TypedArray } from '../global-array/elements.js';
import { sortByComparison } from './by-comparison.js';
import { sortByKey } from './by-key.js';
import { type KeyedRecords, keyedRecordsOf } from './keyed-records.js';
import type { SortKey } from './sort-keys.js';
import { sortNumbers } from './typed-arrays.js';

/** Options of `sort`. */
export interface SortOptions<T> {
  /**
   * Gives an item's key, and is called once for each, on the rank that has given it. Strings are in the order of `<`, after all numbers, and
   * NaN is last. Lists are compared place by place.
   */
  by: (item: T) => SortKey;
}

const costs = performanceInterface({
  module: 'sort',
  statistics: {
    items: 'items given with a comparison',
    keyed: 'items given with keys',
    numbers: 'numbers given in typed arrays',
  },
  terms: {
    comparison: ({ items }) => items * Math.log2(items + 1),
    keyed: ({ keyed }) => keyed,
    number: ({ numbers }) => numbers,
  },
  categories: { sort: ['comparison', 'keyed', 'number'] },
});

/**
 * Runs one of the sorts with an object that lasts as long as it does.
 * @param counts Takes the caller's items, and counts them. It is called before the first await, and what it throws
 * becomes a rejection.
 */
function sorting<Result>(
  rank: Rank,
  kind: string,
  counts: () => Partial<Record<'items' | 'keyed' | 'numbers', number>>,
  run: (object: DistributedObject, snapshot: Snapshot) => Promise<Result>,
): Promise<Result> {
  const sortAll = async (): Promise<Result> => {
    const object = new DistributedObject(rank, kind);
    const statistics = { items: 0, keyed: 0, numbers: 0, ...counts() };
    object.account(costs, () => statistics);
    const stretch = await run(object, new Snapshot(object));
    object.dispose();
    return stretch;
  };
  return rank.mustAwait('sort()', sortAll());
}

/**
 * Collective. Sorts all ranks' numbers, and resolves to this rank's stretch of them in a new array: rank 0 has the first. NaN is last.
 * @param numbers Of one type on all ranks. The sort leaves it as it is, and nothing else may change it until then.
 */
export function sort<A extends TypedArray>(rank: Rank, numbers: A): Promise<A>;
/** Collective. Like the sort by a comparison, by each item's key, which is faster. `by` may read fields that the codec does not send. */
export function sort<T, Item extends NoInfer<T>>(
  rank: Rank,
  items: Iterable<Item>,
  codec: Codec<T>,
  options: SortOptions<NoInfer<Item>>,
): Promise<T[]>;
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
): Promise<T[]>;
export function sort<T>(
  rank: Rank,
  given: Iterable<T>,
  codec?: Codec<T>,
  order?: ((a: T, b: T) => number) | SortOptions<T>,
): Promise<unknown> {
  const isRank = typeof rank?.mustAwait === 'function';
  if (
    isRank &&
    ArrayBuffer.isView(given) &&
    'length' in given &&
    codec === undefined &&
    order === undefined
  ) {
    const numbers = given as unknown as TypedArray;
    return sorting(
      rank,
      `sort(${numbers[Symbol.toStringTag]})`,
      () => ({ numbers: numbers.length }),
      (object, snapshot) => sortNumbers(object, snapshot, numbers),
    );
  }
  if (!isRank || typeof codec?.write !== 'function' || order === undefined || order === null)
    throw new TypeError(
      'sort takes the rank and a typed array; or the rank, the items, their codec, and { by } or a function that compares two',
    );
  let items: T[];
  const take = (): number => (items = [...given]).length;
  if (typeof order === 'function') {
    checkSynchronous('The comparison of sort', order);
    return sorting(
      rank,
      `sort(${codec.name})`,
      () => ({ items: take() }),
      (object, snapshot) => sortByComparison(object, snapshot, items, codec, order),
    );
  }
  checkOptions('sort', order, ['by']);
  checkSynchronous('The function `by` of sort', order.by);
  let records: KeyedRecords;
  return sorting(
    rank,
    `sort(${codec.name}, by)`,
    () => ({ keyed: (records = keyedRecordsOf(given, codec, order.by)).count }),
    (object, snapshot) => sortByKey(object, snapshot, records, codec),
  );
}
