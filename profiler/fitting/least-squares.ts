import { Matrix, SingularValueDecomposition } from 'ml-matrix';

/** A singular value below this share of the largest is rounding error. */
const NEGLIGIBLE = 1e-10;

export interface Solution {
  readonly estimates: number[];
  /** The standard deviation of each, or NaN if it is dependent or there are no more samples than the rank. */
  readonly deviations: number[];
  /** For each unknown, whether its column is a combination of others, so that the samples cannot tell them apart. */
  readonly dependent: boolean[];
  /** Of the matrix with its columns scaled to length 1, descending. */
  readonly singularValues: number[];
  readonly rank: number;
  /** The sum of the squares of the residuals. */
  readonly chiSquare: number;
  readonly freedom: number;
}

export const dot = (a: number[], b: number[]): number => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** Solves `rows · x ≈ targets`. Where that has many solutions, it gives the shortest. */
export function leastSquares(rows: number[][], targets: number[]): Solution {
  const width = rows[0].length;
  // Counts differ by many orders of magnitude, and would otherwise pass for dependence.
  const scales = rows[0].map(
    (_, column) => Math.sqrt(rows.reduce((sum, row) => sum + row[column] ** 2, 0)) || 1,
  );
  // The decomposition needs at least as many rows as columns, and rows of zeros change nothing.
  const scaled = Matrix.zeros(Math.max(rows.length, width), width)
    .setSubMatrix(rows, 0, 0)
    .divRowVector(scales);
  const {
    diagonal: singularValues,
    leftSingularVectors: left,
    rightSingularVectors: right,
  } = new SingularValueDecomposition(scaled);
  const rank = singularValues.filter((value) => value > NEGLIGIBLE * singularValues[0]).length;

  const projections = singularValues.slice(0, rank).map((_, k) => dot(targets, left.getColumn(k)));
  const inverse = scales.map((scale, column) =>
    projections.map((_, k) => right.get(column, k) / singularValues[k] / scale),
  );
  const estimates = inverse.map((row) => dot(row, projections));
  const chiSquare = rows.reduce((sum, row, i) => sum + (dot(row, estimates) - targets[i]) ** 2, 0);
  const freedom = rows.length - rank;
  const dependent = scales.map((_, column) =>
    right
      .getRow(column)
      .slice(rank)
      .some((share) => Math.abs(share) > 1e-6),
  );
  const deviations = inverse.map((row, column) =>
    dependent[column] || freedom === 0 ? NaN : Math.sqrt((dot(row, row) * chiSquare) / freedom),
  );
  return { estimates, deviations, dependent, singularValues, rank, chiSquare, freedom };
}
