// The loops that apply a run of records to an array. A record is an index and a value, each in whole words.
import { type Reduction, specialise } from '../../lib/index.js';
import { withArticle } from '../../lib/internal.js';
import type { ElementArray, ElementFormat } from './elements.js';

/** Applies the records from `at` up to `end` of a view. They start `stride` bytes apart. */
export type UpdateLoop = (
  target: ElementArray,
  view: DataView,
  at: number,
  end: number,
  stride: number,
) => void;

function loopCode(
  operation: Reduction | 'put',
  { load }: ElementFormat,
  arrayName: string,
  least: number,
  most: number,
): UpdateLoop {
  const isBig = typeof least === 'bigint';
  const mustCheck = operation === 'sum' && most !== Infinity;
  return (target, view, at, end, stride) => {
    for (; at < end; at += stride) {
      const index = view.getUint32(at, true);
      const value = load(view, at + 4);
      if (operation === 'put') target[index] = value;
      else if (operation === 'sum') {
        const sum = target[index] + value;
        if (mustCheck && !(sum >= least && sum <= most && (isBig || Math.floor(sum) === sum)))
          throw new RangeError(
            `${sum} does not fit ${arrayName}: it is the sum of ${target[index]} and ${value}`,
          );
        target[index] = sum;
      } else if (operation === 'or') target[index] |= value;
      else if (operation === 'xor') target[index] ^= value;
      else if (!isBig)
        target[index] = operation === 'min' ? Math.min(target[index], value) : Math.max(target[index], value);
      else if (operation === 'min' ? value < target[index] : value > target[index]) target[index] = value;
    }
  };
}

/**
 * Gives the loop for one operation and type. Each has its own copy of the code, in which V8 drops the other operations.
 * @param operand How a record's value is laid out. It may be wider than an element.
 */
export const updateLoopOf = (
  operation: Reduction | 'put',
  element: ElementFormat,
  operand = element,
): UpdateLoop =>
  specialise(loopCode, operation, element.name, operand.name)(
    operation,
    operand,
    withArticle(element.name),
    element.least,
    element.most,
  );

/** For each record of a local index and a place in the result, writes that place and the element. */
type Lookup = (from: DataView, at: number, end: number, to: DataView, toAt: number) => void;

function lookupCode(local: ElementArray, { width, store }: ElementFormat): Lookup {
  return (from, at, end, to, toAt) => {
    for (; at < end; at += 8, toAt += 4 + width) {
      to.setInt32(toAt, from.getInt32(at + 4, true), true);
      store(to, toAt + 4, local[from.getUint32(at, true)]);
    }
  };
}

export const lookupOf = (local: ElementArray, element: ElementFormat): Lookup =>
  specialise(lookupCode, element.name)(local, element);

/** An array of up to this many bytes stays in a core's own cache, and is not prefetched. */
const CACHED_BYTES = 2 ** 20;

/** Brings the elements of some records into the cache. It gives what it has loaded, or V8 would drop the loads. */
export type PrefetchRecords = (view: DataView, at: number, end: number, stride: number) => number;

/**
 * The processor overlaps the cache misses of as many iterations as it has in flight, so this loop does nothing but
 * load.
 */
function prefetchCode(words: Int32Array, wordsEach: number): PrefetchRecords {
  return (view, at, end, stride) => {
    let loaded = 0;
    for (const last = end - 3 * stride; at < last; at += 4 * stride) {
      loaded |=
        words[view.getUint32(at, true) * wordsEach] | words[view.getUint32(at + stride, true) * wordsEach];
      loaded |=
        words[view.getUint32(at + 2 * stride, true) * wordsEach] |
        words[view.getUint32(at + 3 * stride, true) * wordsEach];
    }
    return loaded;
  };
}

export function prefetchOf(local: ElementArray): PrefetchRecords | undefined {
  const { buffer, byteLength, BYTES_PER_ELEMENT: width } = local;
  if (byteLength <= CACHED_BYTES || byteLength >= 2 ** 34) return undefined;
  // As words, no element becomes a bigint.
  const words = width < 4 ? (local as unknown as Int32Array) : new Int32Array(buffer);
  return specialise(prefetchCode, local[Symbol.toStringTag])(words, width === 8 ? 2 : 1);
}
