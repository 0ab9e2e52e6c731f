import type { Tridiagonal } from './matrix.js';
import { type Recurrence, recurrence } from './recurrence.js';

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
  /** Fill its `shifts`, call `evaluate`, and read its `counts` and `slopes`. */
  readonly lanes: Recurrence;
  readonly work = { rows: 0 };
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
    const { rows } = (this.lanes = recurrence(order));
    let [bound, start, above] = [Number.EPSILON, 0, 0];
    for (let i = 0; i < order; i++) {
      // Adding 0 turns -0, which would be a pivot of the wrong sign, into 0.
      const entry = this.scale(diagonal[i]) + 0;
      const below = Math.abs(this.scale(offDiagonal[i]));
      rows[2 * i] = entry;
      rows[2 * i + 1] = i === start ? 0 : above * above;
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
    return this.lanes.rows[2 * row];
  }

  evaluate({ start, end }: Block): void {
    this.work.rows += end - start;
    this.lanes.run(start, end);
  }
}
