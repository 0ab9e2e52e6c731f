// What a list of edges says of itself: in the comments at its top, as KONECT and SNAP do, or in a column, as Gephi does.
import type { Row } from '../../text/delimited.js';
import { firstOf, type Line, type TextFile } from '../../text/text-file.js';
import type { Findings, Warn } from '../findings.js';
import type { FileOptions } from '../options.js';
import type { EdgeColumns } from './columns.js';

const MAX_COMMENTS = 100;
const MAX_COLUMNS = 300;
const KONECT = /^(sym|asym|bip)(?:\s+(\w*(?:weighted|signed)|positive|dynamic)\b|$)/;
const KONECT_SIZES = /^(\d+)\s+(\d+)\s+(\d+)$/;
const SNAP_SIZES = /^nodes:\s*(\d+)\s+edges:\s*(\d+)/;
const UNDIRECTED = /^undirected(\s+(\w+\s+)?(graph|network|edges?)\b(?!\s*[:=]\s*(no|false|0)$)|$)/;

export interface ListMetadata {
  readonly isUndirected: boolean;
  /** The two columns number different vertices. */
  readonly isBipartite: boolean;
  /** The line that says that a third column counts parallel edges, and is no weight. */
  readonly unweighted: Line | undefined;
  readonly sizes: { readonly line: Line; readonly vertices: number; readonly edges: number } | undefined;
}

/** What a line says, if it is a comment. A spreadsheet may have put it in quotes, and empty cells after it. */
const commentIn = ({ text }: Line): string | undefined =>
  /^[\s"]*(?:[#%]+|\/\/)(.*)/
    .exec(text.slice(0, MAX_COLUMNS))?.[1]
    .replace(/[\s",;]+/g, ' ')
    .trim()
    .toLowerCase();

export const isKonect = (file: TextFile): boolean => KONECT.test(commentIn(file.firstLine()) ?? '');

export function readMetadata(
  file: TextFile,
  first: Row,
  { warnsOfDirection, optionNames }: FileOptions,
  warn: Warn,
): ListMetadata {
  const comments = firstOf(MAX_COMMENTS, file.lines())
    .filter(({ number }) => number < first.number)
    .map((line) => ({ number: line.number, text: commentIn(line) ?? '' }));
  const findComment = (pattern: RegExp): [line?: Line, ...parts: (string | undefined)[]] => {
    const line = comments.find(({ text }) => pattern.test(text));
    return [line, ...(pattern.exec(line?.text ?? '')?.slice(1) ?? [])];
  };

  const [konect, kind, weights = ''] = findComment(KONECT);
  if (weights === 'dynamic')
    file.fail(konect, 'a dynamic network of KONECT, whose rows add and remove edges, is not read');
  const isBipartite = kind === 'bip';
  const isUndirected = konect ? kind !== 'asym' : findComment(UNDIRECTED)[0] !== undefined;
  if (konect === undefined) {
    const [[undirected], [bipartite]] = [findComment(/\bundirected\b/), findComment(/\bbipartite\b/)];
    if (undirected && !isUndirected && warnsOfDirection)
      warn(
        file.warning(
          undirected,
          `edges are taken as directed, whatever this says: give ${optionNames.undirected} if they are not`,
        ),
      );
    if (bipartite)
      warn(
        file.warning(
          bipartite,
          'equal ids in the two columns are one vertex: put "% bip" at the top if they are not',
        ),
      );
  }

  const [line, ...numbers] = findComment(konect ? KONECT_SIZES : SNAP_SIZES);
  const [a, b, c] = numbers.map(Number);
  const sizes = konect ? { edges: a, vertices: isBipartite ? b + c : b } : { vertices: a, edges: b };
  const unweighted = /^(unweighted|positive)$/.test(weights) ? konect : undefined;
  return { isUndirected, isBipartite, unweighted, sizes: line && { line, ...sizes } };
}

const TYPE_NAME = /^((edge[ _-]?)?type|direction)$/i;
/** For each value of a column of directions, whether it means undirected. */
const TYPES = new Map([
  ['directed', false],
  ['undirected', true],
  ['mutual', true],
]);
const DIRECTED = new Map([
  ...TYPES,
  ...['true', 'yes', '1'].map((word) => [word, false] as const),
  ...['false', 'no', '0'].map((word) => [word, true] as const),
]);

/**
 * If a column may give directions, makes the function that tells whether a row's edge is undirected. Unknown values are only noted,
 * since the column may hold the user's own kinds of edges.
 */
export function directionColumn({
  header,
  first,
  ends,
}: EdgeColumns): ((row: Row, findings: Findings) => boolean | undefined) | undefined {
  const find = (row: Row | undefined, test: (field: string) => boolean): number =>
    row?.fields.findIndex((field, at) => !ends.includes(at) && test(field.toLowerCase())) ?? -1;
  const flags = find(header, (name) => name === 'directed');
  const column = [
    find(first, (value) => /^(un)?directed$/.test(value)),
    flags,
    find(header, (name) => TYPE_NAME.test(name)),
  ].find((at) => at >= 0);
  if (column === undefined) return undefined;

  const meanings = column === flags ? DIRECTED : TYPES;
  return (row, findings) => {
    const value = row.fields.at(column)?.toLowerCase() ?? '';
    const meaning = meanings.get(value);
    if (meaning === undefined && value !== '') findings.note('unknownDirection', row, row.fields[column]);
    if (column === flags || meaning !== undefined || /^(mixed|both|bidirect\w*)$/.test(value))
      findings.note('direction', row);
    return meaning;
  };
}
