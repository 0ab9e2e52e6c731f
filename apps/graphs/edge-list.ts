import { DelimitedFile, isNumeric, type Row } from '../../text/delimited.js';
import type { TextFile } from '../../text/text-file.js';
import { findColumns, findWeights, type ListOptions, namedEnds } from './columns.js';

export interface NamedEdge {
  readonly from: string;
  readonly to: string;
  readonly weight: number;
}

/** How many words a row has, without a lone weight, a comment or NetworkX's attributes. */
function wordCount({ fields }: Row): number {
  const note = fields.findIndex((field, at) => at >= 2 && /^[#{]/.test(field));
  const count = note < 0 ? fields.length : note;
  return count === 3 && isNumeric(fields[2]) ? 2 : count;
}

/** If the first edge has a weight, all must. */
export function* readEdgeList(
  file: TextFile,
  options: ListOptions,
  warn: (text: string) => void,
): Generator<NamedEdge, void> {
  const table = new DelimitedFile(file);
  const columns = findColumns(table, options, warn);
  const { header, first, ends } = columns;
  const weightAt = options.weight === false ? undefined : findWeights(file, columns, options.weight, warn);
  const width = (header !== undefined && header.fields.length > 2 ? header : first).fields.length;
  // Files that were joined have it again.
  const repeated = header && namedEnds(header) && header.text;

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
      if (options.weight !== false && weightAt === undefined && fields.length > width)
        file.fail(row, `this edge has a weight, but that on line ${first.number} has none`);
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
    const weight = weightAt === undefined ? 1 : table.number(row, weightAt, 'the weight');
    if (weight < 0) file.fail(row, `the weight ${weight} is negative`);
    yield { from, to, weight };
  }
}
