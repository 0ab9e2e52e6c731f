// What becomes of an insert whose key has an entry.
import { type Codec, type FixedLayout, specialise } from '../../../lib/index.js';
import {
  BY_CALLER,
  checkSynchronous,
  KEEP,
  KERNEL_OPERATIONS,
  MISFIT,
  OVERFLOW,
  REPLACE,
  type ScalarField,
  scalarsOf,
  show,
} from '../../../lib/internal.js';
import { memoise } from '../../memoise.js';
import type { Part } from '../part.js';
import type { Store } from '../storage/store.js';
import type { VaryingValues } from '../storage/values.js';

export type Merge<V> = (existing: V, incoming: V) => V;
export type OnDuplicate<V> = Merge<V> | 'keep' | 'sum' | 'min' | 'max' | 'or' | undefined;

/** Merges the pairs of values that the kernel has listed, in their order. */
export type MergePairs = (store: Store, count: number) => void;

const placeOf = ({ path }: ScalarField): string => (path.length > 0 ? ` in the field ${path.join('.')}` : '');

export function checkOnDuplicate<V>(onDuplicate: OnDuplicate<V>, value: Codec<V>): void {
  if (onDuplicate === undefined || onDuplicate === 'keep') return;
  if (typeof onDuplicate === 'function') return checkSynchronous('onDuplicate', onDuplicate);
  if (typeof onDuplicate !== 'string' || !Object.hasOwn(KERNEL_OPERATIONS, onDuplicate))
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

/** @param stop Why the kernel has stopped. */
export function overflowOf<V>(
  value: Codec<V>,
  { space: { view, words }, header }: Store,
  stop: number,
): RangeError {
  const field = (scalarsOf(value) as ScalarField[])[OVERFLOW - stop];
  const pair = words[(header.at + MISFIT) >> 2];
  const [a, b] = [0, 1].map((i) => field.codec.fixed?.load(view, words[(pair >> 2) + i] + field.offset));
  const sum = (a as number) + (b as number);
  return new RangeError(
    `${show(sum)} does not fit ${field.type}: it is the sum of ${show(a)} and ${show(b)}${placeOf(field)}`,
  );
}

function fixedMergeCode<V>(
  { load, store }: FixedLayout<V>,
  merge: Merge<V>,
  view: DataView,
  words: Int32Array,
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

/** Gives the kernel's operation, and what merges the pairs if that is `BY_CALLER`. */
export function mergeOf<K, V>(part: Part<K, V>, onDuplicate: OnDuplicate<V>): [number, MergePairs?] {
  const { value, values, layout } = part;
  const variant = [...part.variant, onDuplicate];
  if (typeof onDuplicate === 'string' && onDuplicate !== 'keep') return [KERNEL_OPERATIONS[onDuplicate]];
  if (values.varying)
    return [BY_CALLER, specialise(varyingMergeCode<V>, ...variant)(values.varying, onDuplicate)];
  if (typeof onDuplicate !== 'function')
    return [onDuplicate === 'keep' || layout.valueWidth === 0 ? KEEP : REPLACE];
  const fixed = value.fixed as FixedLayout<V>;
  // A loop whose view of the memory is a constant needs half the instructions, so each view gets a copy.
  const codeFor = memoise((view: DataView) =>
    specialise(fixedMergeCode<V>, ...variant)(fixed, onDuplicate, view, new Int32Array(view.buffer)),
  );
  return [BY_CALLER, (store, count) => codeFor(store.space.view)(store, count)];
}
