// Compares the sizes that a list of edges announces with what it has.
import type { Row } from '../../text/delimited.js';
import type { TextFile } from '../../text/text-file.js';
import type { EdgeSink } from '../edge-format.js';
import type { Findings, Warn } from '../findings.js';
import type { FileOptions } from '../options.js';
import type { ListMetadata } from './metadata.js';

/** In a list with no more edges than this, the first row may match the sizes by chance. */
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

  /** Takes the keys of later rows' ends. A vertex beyond the supposed number of vertices shows that the first row is an edge. */
  see(keys: ArrayLike<number>, findings: Findings, sink: EdgeSink): void {
    if (!this.isPossible) return;
    const [vertices] = this.numbers;
    let i = 0;
    while (i < keys.length && (keys[i] < 0 ? Number(sink.nameOf(keys[i])) : keys[i]) <= vertices) i++;
    this.isPossible = i === keys.length;
    if (!this.isPossible) findings.count('beyondSizes');
  }

  check(
    file: TextFile,
    { counts: { edges = 0, beyondSizes } }: Findings,
    { optionNames }: FileOptions,
    warn: Warn,
  ): void {
    if (this.isPossible && !beyondSizes && edges > LEAST_EDGES && this.numbers.at(-1) === edges - 1)
      warn(
        file.warning(
          this.first,
          `this row is taken as an edge: give ${optionNames.header} if it has the sizes of the graph`,
        ),
      );
  }
}

/** A list may have each edge both ways and count it once, so only too few edges or vertices get a warning. */
export function checkAnnounced(
  file: TextFile,
  { sizes }: ListMetadata,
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
