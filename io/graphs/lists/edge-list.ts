import { NUMBER_KEYS } from '../../../structures/graph/names.js';
import type { EdgeGrammar } from '../../scanner/edge-scanner.js';
import { DelimitedFile, isNumeric, type Row, SYNTAX } from '../../text/delimited.js';
import { BEYOND_ASCII, CodePageCheck, mixedEncodings } from '../../text/encodings.js';
import { type Line, type LineRules, quote, type TextFile } from '../../text/text-file.js';
import type { EdgeFormat, EdgeSink } from '../edge-format.js';
import type { Findings, Warn } from '../findings.js';
import { checkWeight } from '../formats/checks.js';
import type { FileOptions } from '../options.js';
import { checkAnnounced, SizeRow } from './announced-sizes.js';
import { type EdgeColumns, findColumns, findWeights, namedEnds } from './columns.js';
import { directionColumn, type ListMetadata, readMetadata } from './metadata.js';

/** This prefix keeps the second column's vertices of a bipartite graph apart from the first's. */
const RIGHT = 'right:';

/** How many words a row has, without a lone weight, a comment or NetworkX's attributes. */
function wordCount({ fields }: Row): number {
  const note = fields.findIndex((field, at) => at >= 2 && /^[#{]/.test(field));
  const count = note < 0 ? fields.length : note;
  return count === 3 && isNumeric(fields[2]) ? 2 : count;
}

/** Notes the first line in UTF-8 and the first in a code page, since no rank may see both. */
function rulesFor(findings: Findings): LineRules {
  return {
    comment: SYNTAX.comment,
    ambiguity(number, text, isLegacy) {
      if (!BEYOND_ASCII.test(text)) return undefined;
      findings.note(isLegacy ? 'legacy' : 'utf8', { number });
      return isLegacy ? new CodePageCheck(false).ambiguity(number, text, isLegacy) : undefined;
    },
  };
}

/** A table with an edge in each row. If the first edge has a weight, all must. */
export class EdgeList implements EdgeFormat {
  readonly kind = 'a list of edges';
  readonly vertices = undefined;
  /** The head ends with the first edge. */
  readonly headLines: number;
  readonly isUndirected: boolean;
  readonly grammar: EdgeGrammar | undefined;
  readonly rulesFor = rulesFor;
  private readonly table: DelimitedFile;
  private readonly columns: EdgeColumns;
  private readonly metadata: ListMetadata;
  private readonly directionOf: ReturnType<typeof directionColumn>;
  private readonly weightAt: number | undefined;
  private readonly width: number;
  /** The header's text, which appears again in files that were concatenated. */
  private readonly repeated: string | undefined;
  private readonly sizeRow: SizeRow | undefined;

  constructor(
    private readonly file: TextFile,
    private readonly options: FileOptions,
    warn: Warn,
  ) {
    const table = (this.table = new DelimitedFile(file));
    const columns = (this.columns = findColumns(table, options, warn));
    const { header, first } = columns;
    const metadata = (this.metadata = readMetadata(file, first, options, warn));
    this.directionOf = directionColumn(columns);
    this.weightAt = findWeights(file, columns, options, warn);
    if (metadata.unweighted && options.weight === undefined && this.weightAt !== undefined) {
      const advice = `give ${options.optionNames.thirdColumn} to use the third column`;
      warn(file.warning(metadata.unweighted, `every edge weighs 1, as this line says: ${advice}`));
      this.weightAt = undefined;
    }
    this.headLines = first.number;
    this.isUndirected = metadata.isUndirected && this.directionOf === undefined;
    this.width = (header !== undefined && header.fields.length > 2 ? header : first).fields.length;
    this.repeated = header && namedEnds(header) && header.text;
    const hasNoSizes = header || options.header === false || metadata.sizes || metadata.isBipartite;
    this.sizeRow = hasNoSizes ? undefined : new SizeRow(first);
    this.grammar = this.kernelGrammar();
  }

  readHead(findings: Findings, sink: EdgeSink): void {
    for (const { number } of this.file.lines(rulesFor(findings))) if (number >= this.headLines) break;
    this.readRow(this.columns.first, findings, sink);
  }

  read(lines: Iterable<Line>, findings: Findings, sink: EdgeSink): void {
    for (const row of this.table.rowsOf(lines)) {
      const keys = this.readRow(row, findings, sink);
      this.sizeRow?.see(keys, findings, sink);
    }
  }

  afterScan(ends: Int32Array, findings: Findings, sink: EdgeSink): void {
    this.sizeRow?.see(ends, findings, sink);
    for (let i = 1; this.metadata.isBipartite && i < ends.length; i += 2)
      ends[i] = sink.keyOf(RIGHT + sink.nameOf(ends[i]));
  }

  conclude(findings: Findings, warn: Warn): void {
    const { file } = this;
    const { legacy, utf8, uneven, unknownDirection, direction, firstIsSplit } = findings.firstLines;
    if (legacy && utf8) {
      const [earlier, later] = [legacy.number, utf8.number].sort((a, b) => a - b);
      if (later <= (findings.fault?.number ?? Infinity))
        findings.fault = { number: later, text: `${mixedEncodings(earlier)}: save the file as UTF-8` };
    }
    const isRead = ({ number }: Line): boolean => number <= (findings.fault?.number ?? Infinity);
    if (uneven && isRead(uneven))
      warn(
        file.warning(uneven, 'rows differ in length, as in an adjacency list, but each is read as one edge'),
      );
    if (unknownDirection && direction && isRead(unknownDirection) && isRead(direction))
      warn(
        file.warning(
          unknownDirection,
          `${quote(unknownDirection.text)} is neither Directed nor Undirected, and is ignored`,
        ),
      );
    if (firstIsSplit && findings.fault?.number === firstIsSplit.number)
      file.fail(this.columns.first, findings.fault.text);
    findings.throwIfFailed(file);
    this.sizeRow?.check(file, findings, this.options, warn);
  }

  checkBuilt(vertices: number, { counts: { edges = 0 } }: Findings, warn: Warn): void {
    checkAnnounced(this.file, this.metadata, { vertices, edges }, warn);
  }

  private kernelGrammar(): EdgeGrammar | undefined {
    const { table, weightAt, width } = this;
    const [from, to] = this.columns.ends;
    if (this.directionOf !== undefined || Math.max(from, to, weightAt ?? 0) >= width) return undefined;
    const roleOf = (at: number): EdgeGrammar['fields'][0] =>
      at === from ? 'from' : at === to ? 'to' : at === weightAt ? 'weight' : 'ignored';
    return {
      delimiter: table.delimiter ?? ' ',
      fields: Array.from({ length: width }, (_, at) => roleOf(at)),
      vertices: [0, NUMBER_KEYS - 1],
      hasNames: true,
      weights: [this.options.leastWeight, Infinity],
      isPointAmbiguous: !table.isDecimalMark('.'),
      header: this.repeated,
    };
  }

  /** Adds a row's edge to the sink, and gives the keys of its ends. */
  private readRow(row: Row, findings: Findings, sink: EdgeSink): number[] {
    const { file, table, metadata, weightAt } = this;
    if (row.text === this.repeated) return [];
    const [from, to] = this.columns.ends.map((at) => row.fields.at(at));
    if (!from || !to) return file.fail(row, 'an edge needs two vertices');
    if (row.fields.length !== this.width) this.checkUneven(row, findings);
    const weight =
      weightAt === undefined
        ? 1
        : checkWeight(file, row, table.number(row, weightAt, 'the weight'), this.options);
    const keys = [sink.keyOf(from), sink.keyOf(metadata.isBipartite ? RIGHT + to : to)];
    sink.add(keys[0], keys[1], weight, this.directionOf?.(row, findings) ?? metadata.isUndirected);
    findings.count('edges');
    return keys;
  }

  private checkUneven(row: Row, findings: Findings): void {
    const { file, weightAt, width } = this;
    const { delimiter } = this.table;
    const { header, first } = this.columns;
    const { length } = row.fields;
    if (delimiter === undefined && wordCount(row) !== wordCount(first))
      file.fail(
        row,
        `this row has ${length} fields, but line ${first.number} has ${width}: a row is one edge, and a name with spaces needs quotes`,
      );
    if (weightAt === undefined) {
      if (this.options.weight !== false && this.metadata.unweighted === undefined && length > width)
        file.fail(row, `this edge has a weight, but that on line ${first.number} has none`);
      // In a file that spaces separate, a row with an extra name has been refused above.
      if (header === undefined && delimiter !== undefined) findings.note('uneven', row);
      return;
    }
    const wider = length > width ? row : header ? undefined : first;
    if (delimiter !== ',' || length <= weightAt || !/^\d+$/.test(wider?.fields[weightAt + 1] ?? '')) return;
    // A fault counts its line from the start of a rank's share, so `conclude` must move it to the first row.
    if (wider === first) findings.note('firstIsSplit', row);
    file.fail(
      row,
      'this row has more fields than others, so a comma may have split its weight: write it with a point',
    );
  }
}
