import type { Tridiagonal } from './matrix.js';

/** A step of the recurrence waits for a division, so several shifts cost little more than one. */
export const LANES = 4;

/** Rows from `start` up to `end` that no off-diagonal entry joins to the others. */
export interface Block {
  readonly start: number;
  readonly end: number;
}

/** Two factors of a power of two, which may itself be out of range. */
function halves(exponent: number): [number, number] {
  const half = Math.trunc(exponent / 2);
  return [2 ** half, 2 ** (exponent - half)];
}

/** A matrix scaled so that its largest entry is about 1, at which no square overflows or matters if it underflows. */
export class SturmSequence {
  readonly blocks: Block[] = [];
  /** All scaled eigenvalues lie strictly between minus and plus this. */
  readonly bound: number;
  /** Fill these and call `evaluate`. */
  readonly shifts = new Float64Array(LANES);
  /** For each shift, how many eigenvalues are below it. */
  readonly counts = new Int32Array(LANES);
  /** For each shift x, the sum of 1 / (x - λ) over the eigenvalues. It can be far off, so it only guides the search. */
  readonly slopes = new Float64Array(LANES);
  readonly work = { rows: 0 };
  /** Each diagonal entry, then the square of the off-diagonal entry above it. */
  private readonly rows: Float64Array;
  private readonly up: [number, number];
  private readonly down: [number, number];

  constructor({ diagonal, offDiagonal }: Tridiagonal) {
    const order = diagonal.length;
    let largest = 0;
    for (let i = 0; i < order; i++)
      largest = Math.max(largest, Math.abs(diagonal[i]), Math.abs(offDiagonal[i]));
    const exponent = largest === 0 ? 0 : Math.floor(Math.log2(largest));
    this.up = halves(exponent);
    this.down = halves(-exponent);
    this.rows = new Float64Array(2 * order);
    let [bound, start, above] = [Number.EPSILON, 0, 0];
    for (let i = 0; i < order; i++) {
      // Adding 0 turns -0, which would be a pivot of the wrong sign, into 0.
      const entry = this.scale(diagonal[i]) + 0;
      const below = Math.abs(this.scale(offDiagonal[i]));
      this.rows[2 * i] = entry;
      this.rows[2 * i + 1] = i === start ? 0 : above * above;
      bound = Math.max(bound, Math.abs(entry) + above + below);
      above = below;
      if (below > Number.EPSILON / 4) continue;
      this.blocks.push({ start, end: i + 1 });
      start = i + 1;
    }
    this.bound = 1.01 * bound;
  }

  scale(value: number): number {
    return value * this.down[0] * this.down[1];
  }

  unscale(value: number): number {
    return value * this.up[0] * this.up[1];
  }

  /** The eigenvalue of a block of one row. */
  entry(row: number): number {
    return this.rows[2 * row];
  }

  /**
   * Factors a block minus each shift. The negative pivots count the eigenvalues below the shift. A zero pivot needs no
   * test: the next is minus infinity, and the one after that is right again.
   */
  // prettier-ignore
  evaluate({ start, end }: Block): void {
    const { rows, shifts, counts, slopes } = this;
    this.work.rows += end - start;
    const x0 = shifts[0], x1 = shifts[1], x2 = shifts[2], x3 = shifts[3];
    // For each lane: the pivot's reciprocal, its logarithmic derivative, the sum of those, and the count.
    let r0 = 0.5, u0 = 0.5, s0 = 0, n0 = 0;
    let r1 = 0.5, u1 = 0.5, s1 = 0, n1 = 0;
    let r2 = 0.5, u2 = 0.5, s2 = 0, n2 = 0;
    let r3 = 0.5, u3 = 0.5, s3 = 0, n3 = 0;
    for (let i = 2 * start; i < 2 * end; i += 2) {
      const d = rows[i], e2 = rows[i + 1];
      const t0 = e2 * r0, t1 = e2 * r1, t2 = e2 * r2, t3 = e2 * r3;
      const q0 = d - x0 - t0, q1 = d - x1 - t1, q2 = d - x2 - t2, q3 = d - x3 - t3;
      r0 = 1 / q0; u0 = (t0 * u0 - 1) * r0; s0 += u0; n0 += +(q0 < 0);
      r1 = 1 / q1; u1 = (t1 * u1 - 1) * r1; s1 += u1; n1 += +(q1 < 0);
      r2 = 1 / q2; u2 = (t2 * u2 - 1) * r2; s2 += u2; n2 += +(q2 < 0);
      r3 = 1 / q3; u3 = (t3 * u3 - 1) * r3; s3 += u3; n3 += +(q3 < 0);
    }
    counts[0] = n0; counts[1] = n1; counts[2] = n2; counts[3] = n3;
    slopes[0] = s0; slopes[1] = s1; slopes[2] = s2; slopes[3] = s3;
  }
}
