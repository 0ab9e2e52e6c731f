import { DelimitedFile, isNumeric, type Row } from '../../io/text/delimited.js';
import type { TextFile } from '../../io/text/text-file.js';
import { findColumns, findWeights, type ListOptions, namedEnds } from './columns.js';
import { SizeRow } from './counts.js';
import { checkWeight, type Warn } from './formats/numbered.js';
import { directionColumn, type Marks, readMarks } from './marks.js';

/** Keeps the second column's vertices of a bipartite graph apart from the first's. */
const RIGHT = 'right:';

export interface NamedEdge {
  readonly from: string;
  readonly to: string;
  readonly weight: number;
  readonly isUndirected: boolean;
}

/** How many words a row has, without a lone weight, a comment or NetworkX's attributes. */
function wordCount({ fields }: Row): number {
  const note = fields.findIndex((field, at) => at >= 2 && /^[#{]/.test(field));
  const count = note < 0 ? fields.length : note;
  return count === 3 && isNumeric(fields[2]) ? 2 : count;
}

/**
 * If the first edge has a weight, all must.
 * @param onMarks Told what the list says of itself, before its first edge.
 */
export function* readEdgeList(
  file: TextFile,
  options: ListOptions,
  warn: Warn,
  onMarks?: (marks: Marks) => void,
): Generator<NamedEdge, void> {
  const table = new DelimitedFile(file);
  const columns = findColumns(table, options, warn);
  const { header, first, ends } = columns;
  const directionOf = directionColumn(file, columns, warn);
  const marks = readMarks(file, first, options.ignoresDirection !== true, warn);
  onMarks?.(marks);
  let weightAt = options.weight === false ? undefined : findWeights(file, columns, options.weight, warn);
  if (marks.unweighted && options.weight === undefined && weightAt !== undefined) {
    warn(
      file.warning(
        marks.unweighted,
        'every edge weighs 1, as this line says: give --weight 3 to use the third column',
      ),
    );
    weightAt = undefined;
  }
  const needsWeights = options.weight !== false && marks.unweighted === undefined;
  const width = (header !== undefined && header.fields.length > 2 ? header : first).fields.length;
  // Files that were joined have it again.
  const repeated = header && namedEnds(header) && header.text;
  const sizeRow =
    header || options.header === false || marks.sizes || marks.isBipartite ? undefined : new SizeRow(first);
  // Between spaces a further name is refused, below.
  let mayHideNames = header === undefined && table.delimiter !== undefined;

  let edges = 0;
  for (const row of table.rows(first.number)) {
    const { fields } = row;
    if (row.text === repeated) continue;
    const [from, to] = [fields.at(ends[0]), fields.at(ends[1])];
    if (!from || !to) return file.fail(row, 'an edge needs two vertices');
    if (fields.length !== width) {
      if (table.delimiter === undefined && wordCount(row) !== wordCount(first))
        file.fail(
          row,
          `this row has ${fields.length} fields, but line ${first.number} has ${width}: a row is one edge, and a name with spaces needs quotes`,
        );
      if (needsWeights && weightAt === undefined && fields.length > width)
        file.fail(row, `this edge has a weight, but that on line ${first.number} has none`);
      if (mayHideNames && weightAt === undefined) {
        mayHideNames = false;
        warn(
          file.warning(row, 'rows differ in length, as in an adjacency list, but each is read as one edge'),
        );
      }
      const wider = fields.length > width ? row : header ? undefined : first;
      if (
        table.delimiter === ',' &&
        weightAt !== undefined &&
        /^\d+$/.test(wider?.fields[weightAt + 1] ?? '') &&
        fields.length > weightAt
      )
        file.fail(
          wider,
          'this row has more fields than others, so a comma may have split its weight: write it with a point',
        );
    }
    const weight =
      weightAt === undefined ? 1 : checkWeight(file, row, table.number(row, weightAt, 'the weight'));
    const isUndirected = directionOf?.(row) ?? marks.isUndirected;
    sizeRow?.see(row, from, to);
    edges++;
    yield { from, to: marks.isBipartite ? RIGHT + to : to, weight, isUndirected };
  }
  sizeRow?.check(file, edges, warn);
}
