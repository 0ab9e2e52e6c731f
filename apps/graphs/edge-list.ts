import { DelimitedFile, type Row } from '../text/delimited.js';
import type { TextFile } from '../text/text-file.js';

const SAMPLE_ROWS = 100;
const FROM_NAME = /^(from|source|src|origin|start|(node|vertex|id)\W?[1a])[ _-]?(node)?[ _-]?(id)?$/i;
const TO_NAME = /^(to|target|dst|dest|destination|end|(node|vertex|id)\W?[2b])[ _-]?(node)?[ _-]?(id)?$/i;
/** Authors disagree on which of the two an edge starts from. */
const END_NAME = /^(head|tail)$/i;
const WEIGHT_NAME = /^(weight|cost|length|distance)$/i;

export interface NamedEdge {
  readonly from: string;
  readonly to: string;
  readonly weight: number;
}

const isNumeric = (field: string): boolean => DelimitedFile.isNumeric(field);
const hasNumericIds = ({ fields }: Row): boolean =>
  fields.length >= 2 && isNumeric(fields[0]) && isNumeric(fields[1]);
const hasWordIds = ({ fields }: Row): boolean =>
  fields.length >= 2 && fields.slice(0, 2).every((field) => field !== '' && !isNumeric(field));

/** Where a header has the two ends of an edge and its weight, if it uses the usual names. */
function namedColumns({ fields }: Row): [number, number, number] | undefined {
  const find = (name: RegExp): number => fields.findIndex((field) => name.test(field));
  const isPositional = fields.length >= 2 && END_NAME.test(fields[0]) && END_NAME.test(fields[1]);
  const [from, to] = isPositional ? [0, 1] : [find(FROM_NAME), find(TO_NAME)];
  if (from < 0 || to < 0) return undefined;
  const weight = find(WEIGHT_NAME);
  return [from, to, weight >= 0 ? weight : Math.max(from, to) + 1];
}

/** How many rows at the top are a title or a header, where that has none of the usual names. */
function preamble(file: TextFile, sample: Row[], header: boolean | undefined): number {
  if (header === false) return 0;
  const firstNumeric = sample.findIndex(hasNumericIds);
  if (
    firstNumeric >= 0 &&
    firstNumeric <= 3 &&
    sample.slice(firstNumeric).every(({ fields }) => isNumeric(fields[0]))
  ) {
    const top = sample.slice(0, firstNumeric);
    const doubtful = top.slice(top.findLastIndex(hasWordIds) + 1).find(({ fields }) => fields.length >= 2);
    if (doubtful === undefined || (header === true && top.length === 1))
      return Math.max(firstNumeric, Number(header === true));
    if (top.some(hasWordIds)) return top.indexOf(doubtful);
    if (header === undefined)
      file.fail(doubtful, 'this may be a header or an edge: give --header or --no-header');
  }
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

/** @param weighted Whether to read weights. If the first edge has one, all must. */
export function* readEdgeList(
  file: TextFile,
  weighted: boolean,
  header?: boolean,
): Generator<NamedEdge, void> {
  const table = new DelimitedFile(file);
  const sample: Row[] = [];
  for (const row of table.rows()) if (sample.push(row) === SAMPLE_ROWS) break;
  const headings = header === false ? [] : sample.slice(0, 3).map(namedColumns);
  const named = headings.findIndex((columns) => columns !== undefined);
  const [fromAt, toAt, weightAt] = headings[named] ?? [0, 1, 2];
  const first =
    sample.at(named >= 0 ? named + 1 : preamble(file, sample, header)) ??
    file.fail(undefined, 'there are no edges');
  const hasWeights = weighted && first.fields.length > weightAt;

  for (const row of table.rows()) {
    if (row.number < first.number) continue;
    const [from, to] = [row.fields.at(fromAt), row.fields.at(toAt)];
    if (!from || !to) return file.fail(row, 'an edge needs two vertices');
    if (weighted && !hasWeights && row.fields.length > weightAt)
      file.fail(row, `this edge has a weight, but that on line ${first.number} has none`);
    const weight = hasWeights ? table.number(row, weightAt, 'the weight') : 1;
    if (weight < 0) file.fail(row, `the weight ${row.fields[weightAt]} is negative`);
    yield { from, to, weight };
  }
}
