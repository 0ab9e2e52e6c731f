import { isComment, MatrixMarket } from '../../text/matrix-market.js';
import type { TextFile } from '../../text/text-file.js';
import type { EdgeFormat } from '../edge-format.js';
import type { FileOptions } from '../options.js';
import { checkSize, checkWeight } from './checks.js';

/** An entry is an edge from its row to its column, and in a symmetric matrix also back. */
export function matrixFormat(file: TextFile, options: FileOptions): EdgeFormat {
  const matrix = new MatrixMarket(file);
  const { rows, columns, sizeLine, symmetry, entries, isDense, hasValues } = matrix;
  if (rows !== columns)
    file.fail(sizeLine, `the matrix of a graph must be square, not ${rows} by ${columns}`);
  checkSize(file, sizeLine, rows, entries);
  const isWeighted = options.weight !== false;
  /** In a skew-symmetric matrix the reverse edge has the negated weight. */
  const isSkew = isWeighted && symmetry === 'skew-symmetric';
  return {
    kind: 'a matrix',
    headLines: sizeLine.number,
    vertices: rows,
    isUndirected: symmetry !== 'general' && !isSkew,
    grammar:
      isDense || isSkew
        ? undefined
        : {
            delimiter: ' ',
            fields: hasValues ? ['from', 'to', 'weight'] : ['from', 'to'],
            vertices: [1, rows],
            weights: [isWeighted ? options.leastWeight : -Infinity, Infinity],
          },
    ...(isDense && { ordinals: { countsBlanks: false, isComment } }),
    read(lines, findings, sink, ordinalOf) {
      const readEntry = matrix.entryReader((row, column, entry, line) => {
        if (isWeighted) checkWeight(file, line, isSkew ? -Math.abs(entry) : entry, options);
        sink.add(row - 1, column - 1, entry, false);
        if (isSkew && row !== column) sink.add(column - 1, row - 1, -entry, false);
      });
      for (const line of lines) {
        const ordinal = isDense ? ordinalOf(line) : isComment(line) ? undefined : 0;
        if (ordinal === undefined) continue;
        findings.count('edges');
        readEntry(line, ordinal);
      }
    },
    conclude(findings) {
      const { edges = 0 } = findings.counts;
      // No rank can tell which entry was the first one too many, so a sequential read finds its line and throws.
      if (edges > entries) Array.from(matrix.read(() => {}));
      findings.throwIfFailed(file);
      matrix.checkCount(edges);
    },
  };
}
