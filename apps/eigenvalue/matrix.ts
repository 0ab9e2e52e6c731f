import { randomAt } from '../../tools/command/random.js';

/** The time grows with the square of the order, and at this order is days. */
export const MAX_ORDER = 10_000_000;

/** A symmetric tridiagonal matrix. `offDiagonal[i]` joins rows i and i + 1, and the last is 0. */
export interface Tridiagonal {
  readonly diagonal: Float64Array;
  readonly offDiagonal: Float64Array;
}

/** Entries are uniform between -1 and 1. */
export function randomMatrix(order: number, seed: number): Tridiagonal {
  const draw = (stream: number): Float64Array =>
    Float64Array.from({ length: order }, (_, i) => 2 * randomAt(seed, i, stream) - 1);
  return { diagonal: draw(0), offDiagonal: draw(1).fill(0, -1) };
}
