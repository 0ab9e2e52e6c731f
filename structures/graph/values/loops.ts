// The loops that apply updates to numbers.
import { type Reduction, specialise } from '../../../lib/index.js';
import { withArticle } from '../../../lib/internal.js';
import type { ElementArray, ElementFormat } from '../../global-array/elements.js';

/** The identity of each operation. A round applies its updates in the order of these keys. */
export const IDENTITY = { sum: 0, min: Infinity, max: -Infinity, or: 0, xor: 0 } satisfies Record<
  Reduction,
  number
>;
export const OPERATIONS = Object.keys(IDENTITY) as Reduction[];

/**
 * Applies the updates from `start` up to `end`. It overwrites `vertices` from `start` on with those that have changed,
 * and gives where they end.
 */
type ApplyUpdates = (
  target: ElementArray,
  vertices: Int32Array,
  amounts: Float64Array,
  start: number,
  end: number,
) => number;
type PrefetchValues = (values: ElementArray, vertices: Int32Array, start: number, end: number) => number;
/**
 * Combines the updates from `start` up to `end` into a total for each vertex. Totals are doubles, whatever the type of
 * the values.
 */
type Fold = (
  totals: Float64Array,
  vertices: Int32Array,
  amounts: Float64Array,
  start: number,
  end: number,
) => void;

/**
 * The processor overlaps the cache misses of as many iterations as it has in flight, so this loop does nothing but
 * load. It returns their sum, or V8 would drop the loads.
 */
function prefetchingCode(): PrefetchValues {
  return (values, vertices, start, end) => {
    let loaded = 0;
    for (let i = start; i + 3 < end; i += 4)
      loaded +=
        values[vertices[i]] + values[vertices[i + 1]] + values[vertices[i + 2]] + values[vertices[i + 3]];
    return loaded;
  };
}

function applyingCode(operation: Reduction, { most }: ElementFormat, arrayName: string): ApplyUpdates {
  const mustFit = operation === 'sum' && most !== Infinity;
  return (target, vertices, amounts, start, end) => {
    let changed = start;
    for (let i = start; i < end; i++) {
      const vertex = vertices[i];
      const amount = amounts[i];
      const old = target[vertex];
      if (operation === 'sum') target[vertex] = old + amount;
      else if (operation === 'or') target[vertex] = old | amount;
      else if (operation === 'xor') target[vertex] = old ^ amount;
      else if (operation === 'min' ? amount < old : amount > old) target[vertex] = amount;
      else continue;
      const value = target[vertex];
      if (mustFit && value !== old + amount)
        throw new RangeError(
          `${old + amount} does not fit ${arrayName}: it is the sum of ${old} and ${amount}`,
        );
      if (value !== old) vertices[changed++] = vertex;
    }
    return changed;
  };
}

function foldingCode(operation: Reduction): Fold {
  return (totals, vertices, amounts, start, end) => {
    for (let i = start; i < end; i++) {
      const vertex = vertices[i];
      if (operation === 'sum') totals[vertex] += amounts[i];
      else if (operation === 'min') totals[vertex] = Math.min(totals[vertex], amounts[i]);
      else if (operation === 'max') totals[vertex] = Math.max(totals[vertex], amounts[i]);
      else if (operation === 'or') totals[vertex] |= amounts[i];
      else totals[vertex] ^= amounts[i];
    }
  };
}

export interface UpdateLoops {
  readonly apply: ApplyUpdates;
  readonly fold: Fold;
  readonly prefetchValues: PrefetchValues;
  readonly prefetchTotals: PrefetchValues;
}

const loops = new Map<string, UpdateLoops>();

/**
 * Each type and operation has its own copies of the loops, in which V8 drops the other operations. All `VertexValues`
 * of a thread share them.
 */
export function loopsOf(operation: Reduction, element: ElementFormat): UpdateLoops {
  const key = `${operation} ${element.name}`;
  const known = loops.get(key) ?? {
    apply: specialise(applyingCode, key)(operation, element, withArticle(element.name)),
    fold: specialise(foldingCode, key)(operation),
    prefetchValues: specialise(prefetchingCode, element.name)(),
    prefetchTotals: specialise(prefetchingCode, 'totals')(),
  };
  loops.set(key, known);
  return known;
}
