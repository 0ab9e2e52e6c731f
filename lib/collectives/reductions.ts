// The operations that `allReduce` knows by name.
import { kindOf } from '../cloning/views.js';
import { specialise } from '../compiling/specialise.js';
import { withArticle } from '../errors/article.js';
import { show } from '../errors/show.js';

/** A way to combine two numbers. `'min'` and `'max'` give NaN if either is, and `'or'` and `'xor'` take integers. */
export type Reduction = 'sum' | 'min' | 'max' | 'or' | 'xor';

type Combine<T> = (left: T, right: T) => T;

/** Each operation works on two bigints too. */
const OPERATIONS: Record<string, Combine<number>> = {
  sum: (a, b) => a + b,
  min: (a, b) => (typeof a === 'number' ? Math.min(a, b) : a < b ? a : b),
  max: (a, b) => (typeof a === 'number' ? Math.max(a, b) : a > b ? a : b),
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};

const describe = (value: unknown): string =>
  ArrayBuffer.isView(value)
    ? `${withArticle(kindOf(value))} of ${(value as Uint8Array).length}`
    : `a ${typeof value}`;

function elementwiseCode(combine: Combine<number>, mustFit: boolean, type: string): Combine<Float64Array> {
  return (left, right) => {
    for (let i = 0; i < left.length; i++) {
      const result = combine(left[i], right[i]);
      left[i] = result;
      if (mustFit && left[i] !== result)
        throw new RangeError(`The sum ${result} at index ${i} does not fit ${type}`);
    }
    return left;
  };
}

/** Gives the function for a name and for values like this one. That function may change its left argument. */
export function reductionOf<T>(name: string, value: T): Combine<T> {
  if (!Object.hasOwn(OPERATIONS, name))
    throw new TypeError(`allReduce takes a function, 'sum', 'min', 'max', 'or' or 'xor', not ${show(name)}`);
  const operation = OPERATIONS[name];
  const isBitwise = name === 'or' || name === 'xor';
  let combine: (left: never, right: never) => unknown = operation;
  if (ArrayBuffer.isView(value) && 'length' in value) {
    const type = withArticle(kindOf(value));
    const isFloat = kindOf(value).startsWith('Float');
    if (isBitwise && isFloat) throw new TypeError(`'${name}' cannot combine ${type}: it takes integers`);
    combine = specialise(elementwiseCode, name, kindOf(value))(operation, name === 'sum' && !isFloat, type);
  } else if (typeof value !== 'number' && typeof value !== 'bigint')
    throw new TypeError(
      `'${name}' combines numbers, bigints or typed arrays, not ${show(value)}: give a function`,
    );
  else if (isBitwise && typeof value === 'number') {
    if (!Number.isSafeInteger(value))
      throw new RangeError(`'${name}' cannot combine ${value}: it takes safe integers`);
    // JavaScript's own operators would keep only 32 bits.
    combine = (a: number, b: number) => Number(operation(BigInt(a) as never, BigInt(b) as never));
  }
  return (left, right) => {
    if (describe(left) !== describe(right))
      throw new TypeError(
        `allReduce by '${name}' was given ${describe(left)} on one rank, and ${describe(right)} on another`,
      );
    return combine(left as never, right as never) as T;
  };
}
