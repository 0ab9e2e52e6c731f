// The loops that apply updates to numbers.
import { type Reduction, specialise } from '../../../lib/index.js';
import type { ElementFormat, ElementArray } from '../../global-array/elements.js';

/** The identity of each operation. A round applies its updates in the order of these keys. */
export const IDENTITY = { sum: 0, min: Infinity, max: -Infinity, or: 0, xor: 0 } satisfies Record<
  Reduction,
  number
>;
export const OPERATIONS = Object.keys(IDENTITY) as Reduction[];

/** The vertices that updates have changed, each once. */
export class Changes {
  length = 0;
  /** The list has one spare element, since `add` writes a vertex before it knows whether to count it. */
  readonly list: Int32Array;
  /** A bit for each vertex, which is set if the list has it. */
  readonly marks: Int32Array;

  constructor(count: number) {
    this.list = new Int32Array(count + 1);
    this.marks = new Int32Array((count >> 5) + 1);
  }

  add(vertices: Int32Array, start: number, end: number): void {
    const { list, marks } = this;
    let { length } = this;
    for (let i = start; i < end; i++) {
      const vertex = vertices[i];
      const word = marks[vertex >> 5];
      marks[vertex >> 5] = word | (1 << vertex);
      list[length] = vertex;
      length += (~word >> vertex) & 1;
    }
    this.length = length;
  }

  has(vertex: number): boolean {
    return ((this.marks[vertex >> 5] >> vertex) & 1) === 1;
  }

  take(): Int32Array {
    const { list, marks, length } = this;
    this.length = 0;
    if (length > marks.length >> 3) marks.fill(0);
    else for (let i = 0; i < length; i++) marks[list[i] >> 5] = 0;
    return list.slice(0, length);
  }
}

/**
 * Applies the updates from `start` up to `end`. It overwrites `vertices` from `start` on with those that have changed,
 * and gives where they end.
 */
export type ApplyUpdates = (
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
export type Fold = (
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

function applyingCode(operation: Reduction, { name, most }: ElementFormat): ApplyUpdates {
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
        throw new RangeError(`${old + amount} does not fit a ${name}: it is the sum of ${old} and ${amount}`);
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
    apply: specialise(applyingCode, key)(operation, element),
    fold: specialise(foldingCode, key)(operation),
    prefetchValues: specialise(prefetchingCode, element.name)(),
    prefetchTotals: specialise(prefetchingCode, 'totals')(),
  };
  loops.set(key, known);
  return known;
}
