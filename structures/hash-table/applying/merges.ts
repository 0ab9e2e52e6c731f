// What becomes of an insert whose key has an entry.
import { type Codec, type FixedLayout, specialise } from '../../../lib/index.js';
import {
  checkSynchronous,
  F32,
  F64,
  I8,
  I16,
  I32,
  I64,
  MAX,
  MIN,
  OR,
  type ScalarField,
  scalarsOf,
  type ScalarType,
  show,
  type Space,
  SUM,
  U8,
  U16,
  U32,
  U64,
} from '../../../lib/internal.js';
import type { Part } from '../part.js';
import type { Store } from '../storage/store.js';
import type { VaryingValues } from '../storage/values.js';

export type Merge<V> = (existing: V, incoming: V) => V;
export type OnDuplicate<V> = Merge<V> | 'keep' | 'sum' | 'min' | 'max' | 'or' | undefined;

/** Merges the pairs of values that the kernel `place` has listed, in their order. */
export type MergePairs = (store: Store, count: number) => void;

const OPERATIONS = { sum: SUM, min: MIN, max: MAX, or: OR };
const TYPES: Record<ScalarType, number> = {
  ...{ u8: U8, i8: I8, u16: U16, i16: I16, u32: U32, i32: I32 },
  ...{ u64: U64, i64: I64, f32: F32, f64: F64, bool: U8 },
};

const placeOf = ({ path }: ScalarField): string => (path.length > 0 ? ` in the field ${path.join('.')}` : '');

export function checkOnDuplicate<V>(onDuplicate: OnDuplicate<V>, value: Codec<V>): void {
  if (onDuplicate === undefined || onDuplicate === 'keep') return;
  if (typeof onDuplicate !== 'string') return checkSynchronous('onDuplicate', onDuplicate);
  if (!Object.hasOwn(OPERATIONS, onDuplicate))
    throw new TypeError(
      `onDuplicate must be a function, 'keep', 'sum', 'min', 'max' or 'or', not ${show(onDuplicate)}`,
    );
  const refusal = `onDuplicate: '${onDuplicate}' cannot merge`;
  const scalars = scalarsOf(value);
  if (scalars === undefined)
    throw new TypeError(
      `${refusal} ${value.name}. It takes numbers, and structs and tuples of them: give a function`,
    );
  const misfit = scalars.find(({ type }) =>
    onDuplicate === 'or' ? type[0] === 'f' : onDuplicate === 'sum' && type === 'bool',
  );
  if (misfit !== undefined) throw new TypeError(`${refusal} ${misfit.type}${placeOf(misfit)}`);
}

function overflowOf(field: ScalarField, { view, words }: Space, pair: number): RangeError {
  const [a, b] = [0, 1].map((i) => field.codec.fixed?.load(view, words[(pair >> 2) + i] + field.offset));
  const sum = (a as number) + (b as number);
  return new RangeError(
    `${show(sum)} does not fit ${field.type}: it is the sum of ${show(a)} and ${show(b)}${placeOf(field)}`,
  );
}

/** A kernel takes each field in turn, so no function is called for an item. */
function namedMerge<K, V>({ value }: Part<K, V>, name: keyof typeof OPERATIONS): MergePairs {
  const operation = OPERATIONS[name];
  const fields = scalarsOf(value) ?? [];
  const types = fields.map(({ type }) => TYPES[type]);
  return ({ kernels, list, space }, count) => {
    for (let i = 0; i < fields.length; i++) {
      const pair = kernels.merge(list, count, fields[i].offset, types[i], operation);
      if (pair !== 0) throw overflowOf(fields[i], space, pair);
    }
  };
}

function fixedMergeCode<V>(
  { load, store }: FixedLayout<V>,
  merge: Merge<V>,
  { view, words }: Space,
): MergePairs {
  return ({ list }, count) => {
    for (let pair = list >> 2, end = pair + 2 * count; pair < end; pair += 2) {
      const at = words[pair];
      store(view, at, merge(load(view, at), load(view, words[pair + 1])));
    }
  };
}

/** The kernel cannot store a value of varying width, so the pairs have the new keys too. */
function varyingMergeCode<V>(
  { isMissing, copyIn, mergeIn }: VaryingValues<V>,
  merge: Merge<V> | 'keep' | undefined,
): MergePairs {
  return ({ list, space }, count) => {
    const { view, words, reader } = space;
    for (let pair = list >> 2, end = pair + 2 * count; pair < end; pair += 2) {
      const at = words[pair];
      if (merge === undefined || isMissing(view, at)) copyIn(view, at, reader, words[pair + 1]);
      else if (merge !== 'keep') mergeIn(view, at, reader, words[pair + 1], merge);
    }
  };
}

/** A loop whose view of the memory is a constant needs half the instructions, so each heap gets a copy. */
function forEachHeap(make: (space: Space) => MergePairs): MergePairs {
  const made = new WeakMap<object, MergePairs>();
  return (store, count) => {
    const { space } = store;
    let merge = made.get(space.heap);
    if (merge === undefined) made.set(space.heap, (merge = make(space)));
    merge(store, count);
  };
}

export function mergeOf<K, V>(part: Part<K, V>, onDuplicate: OnDuplicate<V>): MergePairs {
  const { value, values, variant, layout } = part;
  if (typeof onDuplicate === 'string' && onDuplicate !== 'keep') return namedMerge(part, onDuplicate);
  if (values.varying)
    return specialise(varyingMergeCode<V>, ...variant, onDuplicate)(values.varying, onDuplicate);
  if (typeof onDuplicate === 'function')
    return forEachHeap((space) =>
      specialise(fixedMergeCode<V>, ...variant, onDuplicate)(
        value.fixed as FixedLayout<V>,
        onDuplicate,
        space,
      ),
    );
  if (onDuplicate === 'keep' || layout.valueWidth === 0) return () => {};
  return ({ kernels, list }, count) => kernels.replace(list, count);
}
