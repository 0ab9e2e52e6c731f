import { DelimitedFile, type Row } from '../text/delimited.js';
import type { TextFile } from '../text/text-file.js';

const SAMPLE_ROWS = 100;
const USUAL_NAME =
  /^(from|to|source|target|src|dst|dest|destination|origin|start|end|head|tail|(node|vertex|id)\W?[12ab])[ _-]?(node)?[ _-]?(id)?$/i;

export interface NamedEdge {
  readonly from: string;
  readonly to: string;
  readonly weight: number;
}

const isNumeric = (field: string): boolean => DelimitedFile.isNumeric(field);
const hasNumericIds = ({ fields }: Row): boolean =>
  fields.length >= 2 && isNumeric(fields[0]) && isNumeric(fields[1]);
const hasWordIds = ({ fields }: Row): boolean => !fields.slice(0, 2).every(isNumeric);

/** How many rows at the top are a title or a header. */
function preamble(sample: Row[], header: boolean | undefined): number {
  if (header === false) return 0;
  const firstNumeric = sample.findIndex(hasNumericIds);
  if (
    firstNumeric >= 0 &&
    firstNumeric <= 3 &&
    sample.slice(firstNumeric).every(({ fields }) => isNumeric(fields[0])) &&
    sample.slice(0, firstNumeric).every(hasWordIds)
  ) {
    return Math.max(firstNumeric, Number(header === true));
  }
  const named = sample
    .slice(0, 3)
    .findIndex(
      ({ fields }) => fields.length >= 2 && fields.slice(0, 2).every((name) => USUAL_NAME.test(name)),
    );
  if (named >= 0) return named + 1;
  const titles = Math.max(
    0,
    sample.slice(0, 3).findIndex(({ fields }) => fields.length >= 2),
  );
  const [weight, nextWeight] = [0, 1].map((i) => sample.at(titles + i)?.fields.at(2));
  const isHeader =
    header ??
    (weight !== undefined && nextWeight !== undefined && !isNumeric(weight) && isNumeric(nextWeight));
  return titles + Number(isHeader);
}

/** @param weighted Whether to read a third column. If the first edge has one, all must. */
export function* readEdgeList(
  file: TextFile,
  weighted: boolean,
  header?: boolean,
): Generator<NamedEdge, void> {
  const table = new DelimitedFile(file);
  const sample: Row[] = [];
  for (const row of table.rows()) if (sample.push(row) === SAMPLE_ROWS) break;
  const first = sample.at(preamble(sample, header)) ?? file.fail(undefined, 'there are no edges');
  const hasWeights = weighted && first.fields.length > 2;

  for (const row of table.rows()) {
    if (row.number < first.number) continue;
    const [from, to = ''] = row.fields;
    if (from === '' || to === '') file.fail(row, 'an edge needs two vertices');
    if (weighted && !hasWeights && row.fields.length > 2)
      file.fail(row, `this edge has a weight, but that on line ${first.number} has none`);
    const weight = hasWeights ? table.number(row, 2, 'the weight') : 1;
    if (weight < 0) file.fail(row, `the weight ${row.fields[2]} is negative`);
    yield { from, to, weight };
  }
}
