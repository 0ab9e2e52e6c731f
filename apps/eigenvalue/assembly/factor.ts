// The recurrence of ../recurrence.ts in SIMD, with two lanes in each instruction.
import { COUNTS, ROW_BYTES, SHIFTS, SLOPES } from '../layout';

/** Runs the rows between two addresses. The lanes' states are spelled out, so that they stay in registers. */
export function factor(start: u32, end: u32): void {
  const one = f64x2.splat(1);
  const zero = f64x2.splat(0);
  // For each pair of lanes: the pivot's reciprocal, its logarithmic derivative, the sum of those, and the count of negative pivots.
  let r0 = zero, r1 = zero, r2 = zero, r3 = zero; // prettier-ignore
  let u0 = zero, u1 = zero, u2 = zero, u3 = zero; // prettier-ignore
  let slope0 = zero, slope1 = zero, slope2 = zero, slope3 = zero; // prettier-ignore
  let lowCounts = zero, highCounts = zero; // prettier-ignore
  for (let row = start; row < end; row += ROW_BYTES) {
    const diagonal = v128.load64_splat(row);
    const square = v128.load64_splat(row, 8);

    const t0 = f64x2.mul(square, r0);
    const pivot0 = f64x2.sub(f64x2.sub(diagonal, v128.load(SHIFTS)), t0);
    r0 = f64x2.div(one, pivot0);
    u0 = derivative(t0, u0, r0, one);
    slope0 = f64x2.add(slope0, u0);

    const t1 = f64x2.mul(square, r1);
    const pivot1 = f64x2.sub(f64x2.sub(diagonal, v128.load(SHIFTS + 16)), t1);
    r1 = f64x2.div(one, pivot1);
    u1 = derivative(t1, u1, r1, one);
    slope1 = f64x2.add(slope1, u1);
    lowCounts = i32x4.sub(lowCounts, areNegative(pivot0, pivot1, zero));

    const t2 = f64x2.mul(square, r2);
    const pivot2 = f64x2.sub(f64x2.sub(diagonal, v128.load(SHIFTS + 32)), t2);
    r2 = f64x2.div(one, pivot2);
    u2 = derivative(t2, u2, r2, one);
    slope2 = f64x2.add(slope2, u2);

    const t3 = f64x2.mul(square, r3);
    const pivot3 = f64x2.sub(f64x2.sub(diagonal, v128.load(SHIFTS + 48)), t3);
    r3 = f64x2.div(one, pivot3);
    u3 = derivative(t3, u3, r3, one);
    slope3 = f64x2.add(slope3, u3);
    highCounts = i32x4.sub(highCounts, areNegative(pivot2, pivot3, zero));
  }
  v128.store(SLOPES, slope0);
  v128.store(SLOPES + 16, slope1);
  v128.store(SLOPES + 32, slope2);
  v128.store(SLOPES + 48, slope3);
  v128.store(COUNTS, lowCounts);
  v128.store(COUNTS + 16, highCounts);
}

function derivative(t: v128, u: v128, r: v128, one: v128): v128 {
  return f64x2.mul(f64x2.sub(f64x2.mul(t, u), one), r);
}

/** Four integers: -1 for each of the four pivots that is negative, and otherwise 0. */
function areNegative(first: v128, second: v128, zero: v128): v128 {
  return i32x4.shuffle(f64x2.lt(first, zero), f64x2.lt(second, zero), 0, 2, 4, 6);
}
