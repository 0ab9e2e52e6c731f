// The sizes that a list of edges announces, against what it has.
import type { Row } from '../../io/text/delimited.js';
import type { TextFile } from '../../io/text/text-file.js';
import type { Warn } from './formats/numbered.js';
import type { Marks } from './marks.js';

/** Fewer rows agree with their first one by chance. */
const LEAST_EDGES = 3;

/** Watches for a first row that is no edge, but the numbers of vertices and of edges, as in `5 4` or `5 5 4`. */
export class SizeRow {
  private readonly numbers: number[];
  private isPossible: boolean;

  constructor(private readonly first: Row) {
    this.numbers = first.fields.map(Number);
    const [vertices, second, third] = this.numbers;
    this.isPossible =
      first.fields.length === 2 || (first.fields.length === 3 && vertices === second && third > 0);
  }

  see(row: Row, from: string, to: string): void {
    if (this.isPossible && row.number !== this.first.number)
      this.isPossible = Math.max(Number(from), Number(to)) <= this.numbers[0];
  }

  check(file: TextFile, rows: number, warn: Warn): void {
    if (this.isPossible && rows > LEAST_EDGES && this.numbers.at(-1) === rows - 1)
      warn(
        file.warning(
          this.first,
          'this row is taken as an edge: give --header if it has the sizes of the graph',
        ),
      );
  }
}

/** A list may have each edge both ways and count it once, so only a lack is suspect. */
export function checkAnnounced(
  file: TextFile,
  { sizes }: Marks,
  found: { vertices: number; edges: number },
  warn: Warn,
): void {
  if (sizes === undefined) return;
  const { line, vertices, edges } = sizes;
  if (found.edges < edges)
    warn(file.warning(line, `${edges} edges are announced, but there are only ${found.edges}`));
  else if (found.vertices < vertices)
    warn(
      file.warning(
        line,
        `${vertices} vertices are announced, but only the ${found.vertices} that have an edge count`,
      ),
    );
}
