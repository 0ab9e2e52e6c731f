import { dot, leastSquares, type Solution } from './least-squares.js';

/** A gradient below this, for a column of length 1 and targets of length 1, is rounding error. */
const FLAT = 1e-10;

/**
 * The best solution of `rows · x ≈ targets` in which no unknown is negative, by the active sets of Lawson and Hanson. An unknown that is held
 * at 0 has the deviation that it would have if it were free.
 */
export function nonNegativeLeastSquares(rows: number[][], targets: number[]): Solution {
  const unbounded = leastSquares(rows, targets);
  if (unbounded.estimates.every((estimate) => estimate >= 0)) return unbounded;

  const columns = rows[0].map((_, j) => rows.map((row) => row[j]));
  const lengthOf = (vector: number[]): number => Math.sqrt(dot(vector, vector)) || 1;
  const solveFor = (free: number[]): Solution =>
    leastSquares(
      rows.map((row) => free.map((j) => row[j])),
      targets,
    );
  const residualsOf = (x: number[]): number[] => rows.map((row, i) => targets[i] - dot(row, x));
  let [x, free] = [columns.map(() => 0), [] as number[]];
  // The method ends after about as many steps as there are unknowns. The limit is against a cycle that rounding could cause.
  for (let step = 0; step < 10 * columns.length; step++) {
    const residuals = residualsOf(x);
    const gains = columns.map((column, j) =>
      free.includes(j) ? 0 : dot(column, residuals) / lengthOf(column) / lengthOf(targets),
    );
    if (Math.max(...gains) < FLAT) break;
    for (free.push(gains.indexOf(Math.max(...gains))); free.length > 0;) {
      const { estimates } = solveFor(free);
      // The way to the free unknowns' best values ends where the first of them comes to 0.
      const reaches = free.map((j, k) => (estimates[k] > 0 ? 1 : x[j] / (x[j] - estimates[k]) || 0));
      const reach = Math.min(...reaches);
      const kept = free.filter((_, k) => estimates[k] > 0 || reaches[k] > reach);
      x = x.map((old, j) => (kept.includes(j) ? old + reach * (estimates[free.indexOf(j)] - old) : 0));
      if (kept.length === free.length) break;
      free = kept;
    }
  }

  const bounded = free.length > 0 ? solveFor(free) : undefined;
  const deviations = unbounded.deviations.map((deviation, j) =>
    free.includes(j) && !unbounded.dependent[j]
      ? (bounded as Solution).deviations[free.indexOf(j)]
      : deviation,
  );
  const residuals = residualsOf(x);
  return { ...unbounded, estimates: x, deviations, chiSquare: dot(residuals, residuals) };
}
