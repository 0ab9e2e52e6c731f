// The order of one entity's events at one time. It goes by their values alone, so it cannot depend on which rank scheduled them, or when.
// Two events that it does not tell apart are equal, and their order makes no difference.
import { inspect } from 'node:util';
import { type Codec, Writer } from '../../lib/index.js';
import { descriptionOf, hasKind } from '../../lib/internal.js';

export type Order<T> = (a: T, b: T) => number;

/** It puts -0 before 0, and NaN last. */
function ascending(a: number | bigint | string | boolean, b: typeof a): number {
  if (a < b) return -1;
  if (a > b) return 1;
  if (a === b) return a === 0 ? Number(Object.is(b, -0)) - Number(Object.is(a, -0)) : 0;
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

const WHOLE = { depth: Infinity, maxArrayLength: Infinity, maxStringLength: Infinity, breakLength: Infinity };

function byBytes<T>({ write }: Codec<T>): Order<T> {
  const [left, right] = [new Writer(), new Writer()];
  return (a, b) => {
    left.offset = right.offset = 0;
    write(left, a);
    write(right, b);
    const length = Math.min(left.offset, right.offset);
    for (let i = 0; i < length; i++)
      if (left.bytes[i] !== right.bytes[i]) return left.bytes[i] - right.bytes[i];
    return left.offset - right.offset;
  };
}

export function orderOf<T>(codec: Codec<T>): Order<T> {
  const description = descriptionOf(codec);
  if (description?.kind === 'scalar' || description?.kind === 'string') return ascending as Order<T>;
  if (description?.kind === 'struct' || description?.kind === 'tuple') {
    const { names } = description;
    const orders = description.parts.map(orderOf);
    return (a, b) => {
      let order = 0;
      for (let i = 0; order === 0 && i < names.length; i++)
        order = orders[i](a[names[i] as keyof T], b[names[i] as keyof T]);
      return order;
    };
  }
  // The bytes that V8 writes for a value depend on how it happens to hold that.
  if (hasKind(codec, 'any') && !hasKind(codec, undefined))
    return (a, b) => ascending(inspect(a, WHOLE), inspect(b, WHOLE));
  return codec.fixed?.width === 0 ? () => 0 : byBytes(codec);
}
