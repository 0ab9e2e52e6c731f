import { MatrixMarket } from '../../../io/text/matrix-market.js';
import type { TextFile } from '../../../io/text/text-file.js';
import { checkSize, checkWeight, type NumberedGraph } from './numbered.js';

/** An entry is an edge from its row to its column, and in a symmetric matrix also back. */
export function matrixGraph(file: TextFile, isWeighted: boolean): NumberedGraph {
  const matrix = new MatrixMarket(file);
  const { rows, columns, sizeLine, symmetry, entries } = matrix;
  if (rows !== columns)
    file.fail(sizeLine, `the matrix of a graph must be square, not ${rows} by ${columns}`);
  checkSize(file, sizeLine, rows, entries);
  return {
    kind: 'a matrix',
    vertices: rows,
    edges: entries,
    read: (visit) =>
      matrix.read((row, column, entry, line) => {
        if (isWeighted) checkWeight(file, line, symmetry === 'skew-symmetric' ? -Math.abs(entry) : entry);
        visit(row, column, isWeighted ? entry : 1, symmetry !== 'general');
      }),
  };
}
