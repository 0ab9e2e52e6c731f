import { instantiator } from '../../lib/kernels/instantiate.js';
import { Heap } from '../../lib/memory/heap.js';
import { type Factor, wasm } from './factor.js';
import { COUNTS, LANES, ROW_BYTES, ROWS, SHIFTS, SLOPES } from './layout.js';

/**
 * Factors a block of a tridiagonal matrix minus each shift. The negative pivots count the eigenvalues below the shift. A zero
 * pivot needs no test: the next is minus infinity, and the one after that is right again.
 */
export interface Recurrence {
  /** Each diagonal entry, then the square of the off-diagonal entry above it. */
  readonly rows: Float64Array;
  readonly shifts: Float64Array;
  /** For each shift, how many eigenvalues are below it. */
  readonly counts: Int32Array;
  /** For each shift x, the sum of 1 / (x - λ) over the eigenvalues. It can be far off, so it only guides the search. */
  readonly slopes: Float64Array;
  /** Fills `counts` and `slopes` for the rows from `start` up to `end`, which must not be empty. */
  run(start: number, end: number): void;
}

function arraysOn(buffer: ArrayBufferLike): Omit<Recurrence, 'run'> {
  return {
    rows: new Float64Array(buffer, ROWS),
    shifts: new Float64Array(buffer, SHIFTS, LANES),
    counts: new Int32Array(buffer, COUNTS, LANES),
    slopes: new Float64Array(buffer, SLOPES, LANES),
  };
}

/** One lane at a time. assembly/factor.ts gives the same bits. */
function twin(buffer: ArrayBufferLike): Factor {
  const { rows, shifts, counts, slopes } = arraysOn(buffer);
  const factor = (start: number, end: number): void =>
    shifts.forEach((x, lane) => {
      // The pivot's reciprocal, its logarithmic derivative, and the sum of those.
      let [r, u, slope, count] = [0, 0, 0, 0];
      for (let i = (start - ROWS) >> 3; i < (end - ROWS) >> 3; i += 2) {
        const t = rows[i + 1] * r;
        const pivot = rows[i] - x - t;
        r = 1 / pivot;
        u = (t * u - 1) * r;
        slope += u;
        count += Number(pivot < 0);
      }
      [counts[lane], slopes[lane]] = [count, slope];
    });
  return { factor };
}

const kernelOn = instantiator({ wasm, twin });

export function recurrence(order: number): Recurrence {
  const heap = new Heap(ROWS + ROW_BYTES * order);
  const { factor } = kernelOn(heap);
  return {
    ...arraysOn(heap.buffer),
    run: (start, end) => factor(ROWS + ROW_BYTES * start, ROWS + ROW_BYTES * end),
  };
}
