import { codec } from 'multipol';

/** A number of jump sequences, as the two halves of a 63-bit integer. Doubles are too short, and bigints slow. */
export interface Count {
  readonly high: number;
  readonly low: number;
}

/** As a high half, this stands for any count that is too large. */
const OVERFLOW = 2 ** 31 - 1;

export const countCodec = codec.struct<Count>({ high: codec.i32, low: codec.i32 });

export const ONE: Count = { high: 0, low: 1 };

/** The high half of a sum whose low half is `low`. */
export function highOfSum(a: Count, b: Count, low: number): number {
  const carry = ((a.low & b.low) | ((a.low | b.low) & ~low)) >>> 31;
  const high = (a.high + b.high + carry) | 0;
  return high < 0 ? OVERFLOW : high;
}

export function addCounts(a: Count, b: Count): Count {
  const low = (a.low + b.low) | 0;
  return { high: highOfSum(a, b, low), low };
}

/** An overflow is passed on to every later board, so a count that has none at the end was exact all the way. */
export function toBigInt({ high, low }: Count): bigint {
  if (high === OVERFLOW) throw new RangeError('The number of solutions is too large to count exactly');
  return (BigInt(high) << 32n) + BigInt(low >>> 0);
}
