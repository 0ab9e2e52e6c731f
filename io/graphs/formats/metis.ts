// The adjacency lists of METIS and Chaco: `vertices edges [fmt [ncon]]`, and then a line for each vertex.
import { isComment } from '../../text/matrix-market.js';
import { firstOf, type Line, quote, type TextFile, words } from '../../text/text-file.js';
import type { EdgeFormat } from '../edge-format.js';
import { Findings } from '../findings.js';
import type { FileOptions } from '../options.js';
import { announcedSize, checkWeight } from './checks.js';

const SAMPLE_LINES = 200;
const MAX_CONSTRAINTS = 1000;

function* dataLines(file: TextFile): Generator<Line, void> {
  for (const line of file.lines()) if (!isComment(line)) yield line;
}

/** A vertex without neighbours has a blank line, which shows as a gap in the lines' numbers. */
function* lists(file: TextFile, head: Line): Generator<{ vertex: number; line: Line }, void> {
  let offset = head.number;
  for (const line of file.lines()) {
    if (line.number <= head.number) continue;
    if (isComment(line)) offset++;
    else yield { vertex: line.number - offset, line };
  }
}

const bits = new Float64Array(1);
const halves = new Int32Array(bits.buffer);

/** A hash of an edge. It is added at one end and subtracted at the other, so a sum of 0 shows in constant memory that the lists agree. */
function fingerprint(low: number, high: number, weight: number): number {
  const mix = (hash: number, word: number): number => {
    const product = Math.imul(hash ^ word, 0x9e3779b1);
    return Math.imul(product ^ (product >>> 15), 0x85ebca6b) ^ (product >>> 13);
  };
  bits[0] = weight;
  return mix(mix(mix(mix(1, low), high), halves[0]), halves[1]);
}

/**
 * The tenth DIMACS challenge uses fmt 100 for loops and parallel edges. Such a file has no vertex sizes, and its header counts the
 * entries of all lists, not the edges.
 */
function announcesEntries(file: TextFile, head: Line, edges: number): boolean {
  let entries = 0;
  for (const { line } of lists(file, head)) if ((entries += words(line).length) > edges) return false;
  return entries === edges;
}

function layoutOf(
  file: TextFile,
  head: Line,
  edges: number,
): { skipped: number; step: number; entries: number } {
  const [, , fmt = '0', ncon = '0', ...more] = words(head);
  if (more.length > 0) file.fail(head, 'the first line of METIS has at most four numbers');
  if (!/^[01]{1,3}$/.test(fmt))
    file.fail(head, `fmt has up to three digits that are 0 or 1, not ${quote(fmt)}`);
  const [sizes, vertexWeights, edgeWeights] = [...fmt.padStart(3, '0')].map(Number);
  const constraints = file.integer(head, ncon, 'ncon', 0, MAX_CONSTRAINTS);
  if (constraints > 0 && vertexWeights === 0)
    file.fail(head, `ncon is ${constraints}, but fmt says that vertices have no weights`);
  if (fmt === '100' && announcesEntries(file, head, edges)) return { skipped: 0, step: 1, entries: edges };
  return { skipped: sizes + vertexWeights * (constraints || 1), step: 1 + edgeWeights, entries: 2 * edges };
}

/** Opens a file as METIS. The first lines are checked at once, which spares the ranks a pass over a file that only starts like METIS. */
export function metisFormat(file: TextFile, options: FileOptions): EdgeFormat {
  const [first] = dataLines(file);
  const head = first ?? file.fail(undefined, 'the file is empty');
  const { vertices, edges } = announcedSize(file, head, words(head));
  const { skipped, step, entries } = layoutOf(file, head, edges);

  const readList = (
    vertex: number,
    line: Line,
    findings: Findings,
    take: (other: number, weight: number) => void,
  ): void => {
    if (vertex > vertices)
      file.fail(line, `there are lines for more than ${vertices} vertices: in METIS a blank line is one too`);
    const fields = words(line);
    if (fields.length < skipped) file.fail(line, `expected ${skipped} numbers before the neighbours`);
    for (let at = 0; at < skipped; at++) file.number(line, fields[at], "a vertex's size or weight");
    const { counts } = findings;
    let imbalance = counts.imbalance ?? 0;
    for (let at = skipped; at < fields.length; at += step) {
      const other = file.integer(line, fields[at], 'a neighbour', 1, vertices);
      const weight = step === 1 ? 1 : file.number(line, fields[at + 1], "an edge's weight");
      if ((counts.entries = (counts.entries ?? 0) + 1) > entries)
        file.fail(line, `there are more than the ${edges} edges that were announced`);
      const print = fingerprint(Math.min(vertex, other), Math.max(vertex, other), weight);
      imbalance = (imbalance + Math.sign(other - vertex) * print) | 0;
      if (other === vertex) findings.count('loops');
      if (other < vertex) continue;
      if (weight < options.leastWeight && options.weight !== false)
        findings.note('negative', line, String(weight));
      take(other, weight);
    }
    counts.imbalance = imbalance;
    findings.count('listed');
  };
  const checkInOrder = (count: number): void => {
    const findings = new Findings(0);
    for (const { vertex, line } of lists(file, head)) {
      readList(vertex, line, findings, () => {});
      if (findings.counts.listed === count) return;
    }
  };
  checkInOrder(SAMPLE_LINES);

  return {
    kind: 'METIS',
    headLines: head.number,
    vertices,
    isUndirected: true,
    grammar: undefined,
    ordinals: { countsBlanks: true, isComment },
    read(lines, findings, sink, ordinalOf) {
      for (const line of lines) {
        const vertex = ordinalOf(line);
        if (vertex !== undefined)
          readList(vertex, line, findings, (other, weight) => sink.add(vertex - 1, other - 1, weight, true));
      }
    },
    conclude(findings) {
      const { entries: count = 0, loops = 0, listed = 0, imbalance = 0 } = findings.counts;
      // No rank can tell which neighbour was the first one too many, so a sequential read finds its line and throws.
      if (count > entries) checkInOrder(Infinity);
      findings.throwIfFailed(file);
      if (count !== entries && count + loops !== entries)
        file.fail(head, `the edges that are announced make ${entries} neighbours, but ${count} are listed`);
      if (skipped > 0 && listed < vertices)
        file.fail(head, `only ${listed} of the ${vertices} vertices have a line with their size or weight`);
      if ((imbalance | 0) !== 0)
        file.fail(undefined, 'in METIS both ends list an edge, with the same weight, but here some do not');
    },
    // A negative weight is refused only here, since a fault in `conclude` would count as a sign that the file is not METIS.
    checkBuilt(_, { firstLines: { negative } }) {
      if (negative !== undefined) checkWeight(file, negative, Number(negative.text), options);
    },
  };
}

/**
 * Gives `undefined` unless the first line could be a header of METIS. `isTable` says that the first lines are equally wide, as in a
 * list of edges.
 */
export function sniffMetis(file: TextFile): { isTable: boolean; isPlausible: boolean } | undefined {
  const [head, ...rows] = firstOf(SAMPLE_LINES, dataLines(file));
  if (head === undefined || !/^\s*\d+(\s+\d+){1,3}$/.test(head.text)) return undefined;
  const [vertices, edges, fmt = 0] = words(head).map(Number);
  const width = words(head).length;
  const isTable = rows.every((row) => words(row).length === width);
  const hasGaps = rows.some(({ number }, at) => number !== head.number + at + 1);
  // Nearly every list of edges is implausible by this test, and so is not read twice.
  return { isTable, isPlausible: !isTable || hasGaps || fmt > 0 || vertices * width === 2 * edges };
}
