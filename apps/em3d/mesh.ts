import { randomAt } from '../../tools/command/random.js';
import { MatrixMarket } from '../../io/text/matrix-market.js';
import { TextFile } from '../../io/text/text-file.js';

export const MAX_NODES = 2 ** 28;
/** A near edge comes from this many nodes around its end. */
const NEIGHBOURHOOD = 1000;

/** The nodes from `first` up to `end` of one field. */
export interface Span {
  readonly first: number;
  readonly end: number;
}

/** Field 0 is electric and field 1 magnetic. A node reads nodes of the other. */
export type EdgeVisitor = (field: number, node: number, source: number, weight: number) => void;

export interface Mesh {
  /** How many nodes each field has. */
  readonly sizes: readonly [number, number];
  /** Visits the edges of some nodes of each field, in an order that does not depend on which others are asked for. */
  visit(spans: Span[], visitor: EdgeVisitor): void;
}

export interface RandomMesh {
  readonly nodes: number;
  readonly degree: number;
  readonly remote: number;
  readonly seed: number;
}

export function randomMesh({ nodes, degree, remote, seed }: RandomMesh): Mesh {
  const sizes = [Math.ceil(nodes / 2), Math.floor(nodes / 2)] as const;
  const visit: Mesh['visit'] = (spans, visitor) =>
    spans.forEach(({ first, end }, field) => {
      const others = sizes[1 - field];
      for (let node = first; node < end; node++) {
        for (let edge = 0; edge < degree; edge++) {
          const draw = (what: number): number => randomAt(seed, 2 * node + field, 3 * edge + what + 1);
          const near = node + Math.floor((draw(1) - 0.5) * NEIGHBOURHOOD);
          const source =
            draw(0) < remote ? Math.floor(draw(1) * others) : ((near % others) + others) % others;
          // The sum of the squares of a node's weights is about 1e-4, so the fields change slowly.
          visitor(field, node, source, ((draw(2) - 0.5) * 0.035) / Math.sqrt(degree));
        }
      }
    });
  return { sizes, visit };
}

/**
 * The rows are one field and the columns the other. With opposite signs in the two directions, and a norm below 1, a step is
 * a stable leapfrog.
 */
export function meshFile(path: string): Mesh {
  const file = new TextFile(path, 'streamed');
  const matrix = new MatrixMarket(file);
  if (matrix.rows + matrix.columns > MAX_NODES)
    file.fail(matrix.sizeLine, `there are more than ${MAX_NODES} nodes`);
  const entries = (take: (row: number, column: number, value: number) => void): void => {
    const reading = matrix.read((row, column, value) => {
      take(row - 1, column - 1, value);
      if (matrix.symmetry !== 'general' && row !== column)
        take(column - 1, row - 1, matrix.symmetry === 'symmetric' ? value : -value);
    });
    while (!reading.next().done);
  };
  let frobenius = 0;
  entries((_, __, value) => (frobenius = Math.hypot(frobenius, value)));
  if (frobenius === Infinity) file.fail(undefined, 'the entries are too large');

  const visit: Mesh['visit'] = ([rows, columns], visitor) =>
    entries((row, column, value) => {
      if (row >= rows.first && row < rows.end) visitor(0, row, column, value / (frobenius || 1));
      if (column >= columns.first && column < columns.end) visitor(1, column, row, -value / (frobenius || 1));
    });
  return { sizes: [matrix.rows, matrix.columns], visit };
}

export const initialField = (seed: number, field: number, node: number): number =>
  2 * randomAt(seed, 2 * node + field) - 1;
