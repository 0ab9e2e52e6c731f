import { codec } from 'multipol';

/** A number of jump sequences, as `high * 2^30 + low`. They pass 2^64, and bigints are slow. */
export interface Count {
  readonly high: number;
  readonly low: number;
}

const LOW_BITS = 30;

export const countCodec = codec.struct<Count>({ high: codec.f64, low: codec.i32 });

export const ONE: Count = { high: 0, low: 1 };

export function addCounts(a: Count, b: Count): Count {
  const low = a.low + b.low;
  return { high: a.high + b.high + (low >> LOW_BITS), low: low & ((1 << LOW_BITS) - 1) };
}

/** Counts only grow along a sequence, so one that is exact at the end was exact all the way. */
export function toBigInt({ high, low }: Count): bigint {
  if (!Number.isSafeInteger(high))
    throw new RangeError('The number of solutions is too large to count exactly');
  return (BigInt(high) << BigInt(LOW_BITS)) + BigInt(low);
}
