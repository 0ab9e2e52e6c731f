import {
  address,
  type Code,
  compileKernel,
  f64x2,
  get,
  i32x4,
  type Kernel,
  load,
  loop,
  set,
  store,
} from './wasm.js';

/** A step of the recurrence waits for a division, so several shifts cost little more than one. */
export const LANES = 8;

// Places in the memory, in bytes.
const [SHIFTS, SLOPES, COUNTS, ROWS] = [0, 8 * LANES, 16 * LANES, 20 * LANES];
const ROW_BYTES = 16;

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

function arrays(memory: ArrayBuffer, order: number): Omit<Recurrence, 'run'> {
  return {
    rows: new Float64Array(memory, ROWS, 2 * order),
    shifts: new Float64Array(memory, SHIFTS, LANES),
    counts: new Int32Array(memory, COUNTS, LANES),
    slopes: new Float64Array(memory, SLOPES, LANES),
  };
}

/** One lane at a time. The vector code gives the same bits. */
export function scalarRecurrence(order: number): Recurrence {
  const parts = arrays(new ArrayBuffer(ROWS + ROW_BYTES * order), order);
  const { rows, shifts, counts, slopes } = parts;
  const run = (start: number, end: number): void =>
    shifts.forEach((x, lane) => {
      // The pivot's reciprocal, its logarithmic derivative, and the sum of those.
      let [r, u, slope, count] = [0, 0, 0, 0];
      for (let i = 2 * start; i < 2 * end; i += 2) {
        const t = rows[i + 1] * r;
        const pivot = rows[i] - x - t;
        r = 1 / pivot;
        u = (t * u - 1) * r;
        slope += u;
        count += Number(pivot < 0);
      }
      [counts[lane], slopes[lane]] = [count, slope];
    });
  return { ...parts, run };
}

function vectorCode(): [vectors: number, body: Code[]] {
  const { add, sub, mul, div } = f64x2;
  let locals = 2;
  const [one, zero, diagonal, square, t] = Array.from({ length: 5 }, () => locals++);
  const pairs = Array.from({ length: LANES / 2 }, (_, i) => ({
    at: 16 * i,
    pivot: locals++,
    r: locals++,
    u: locals++,
    slope: locals++,
  }));
  const quads = Array.from({ length: LANES / 4 }, (_, i) => ({
    at: 16 * i,
    count: locals++,
    halves: pairs.slice(2 * i, 2 * i + 2),
  }));

  const step = ({ at, pivot, r, u, slope }: (typeof pairs)[number]): Code[] => [
    set(t, mul(get(square), get(r))),
    set(pivot, sub(sub(get(diagonal), load(address(SHIFTS + at))), get(t))),
    set(r, div(get(one), get(pivot))),
    set(u, mul(sub(mul(get(t), get(u)), get(one)), get(r))),
    set(slope, add(get(slope), get(u))),
  ];
  const stepAndCount = ({ count, halves }: (typeof quads)[number]): Code[] => [
    ...halves.flatMap(step),
    set(
      count,
      i32x4.sub(
        get(count),
        i32x4.narrow(...halves.map(({ pivot }) => f64x2.lessThan(get(pivot), get(zero)))),
      ),
    ),
  ];
  const body = [
    set(one, f64x2.of(1)),
    loop(ROW_BYTES, [
      set(diagonal, f64x2.broadcast(get(0), 0)),
      set(square, f64x2.broadcast(get(0), 8)),
      ...quads.flatMap(stepAndCount),
    ]),
    ...pairs.map(({ at, slope }) => store(address(SLOPES + at), get(slope))),
    ...quads.map(({ at, count }) => store(address(COUNTS + at), get(count))),
  ];
  return [locals - 2, body];
}

let instantiate: ((bytes: number) => { memory: ArrayBuffer; kernel: Kernel }) | undefined;

/** Two lanes in each instruction, by WebAssembly SIMD. */
export function vectorRecurrence(order: number): Recurrence {
  const { memory, kernel } = (instantiate ??= compileKernel(...vectorCode()))(ROWS + ROW_BYTES * order);
  return {
    ...arrays(memory, order),
    run: (start, end) => kernel(ROWS + ROW_BYTES * start, ROWS + ROW_BYTES * end),
  };
}

/** WebAssembly needs SSE4.1 or its like, and gigabytes of address space, which a batch system may forbid. */
export function recurrence(order: number): Recurrence {
  try {
    return vectorRecurrence(order);
  } catch {
    return scalarRecurrence(order);
  }
}
