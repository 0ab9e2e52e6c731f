import { mostRows } from '../../../io/text/matrix-market.js';
import type { Line, TextFile } from '../../../io/text/text-file.js';

const MAX_VERTICES = 2 ** 28;
/** A reader pauses after this many edges or so, for its caller to do the same. */
export const EDGES_PER_PAUSE = 1024;

export type Warn = (text: string) => void;

/** Vertices count from 1. An undirected edge is visited once. */
export type EdgeVisitor = (from: number, to: number, weight: number, isUndirected: boolean) => void;

/** A file that announces how many vertices it has, and calls them by their numbers. */
export interface NumberedGraph {
  /** For messages, such as "a matrix". */
  readonly kind: string;
  readonly vertices: number;
  /** About how many visits `read` will make. */
  readonly edges: number;
  read(visit: EdgeVisitor): Generator<void, void>;
}

/** Every vertex costs memory, even one without edges. */
export function checkSize(file: TextFile, line: Line, vertices: number, edges: number): void {
  if (vertices < 1 || vertices > MAX_VERTICES)
    file.fail(line, `a graph has from 1 to ${MAX_VERTICES} vertices, not ${vertices}`);
  if (vertices > mostRows(edges))
    file.fail(line, `a graph with so few edges has at most ${mostRows(edges)} vertices, not ${vertices}`);
}

/** The first two numbers of a header. */
export function announcedSize(
  file: TextFile,
  line: Line,
  fields: string[],
): Pick<NumberedGraph, 'vertices' | 'edges'> {
  const vertices = file.integer(line, fields[0], 'the number of vertices', 0, Number.MAX_SAFE_INTEGER);
  const edges = file.integer(line, fields[1], 'the number of edges', 0, Number.MAX_SAFE_INTEGER);
  checkSize(file, line, vertices, edges);
  return { vertices, edges };
}

export function checkWeight(file: TextFile, line: Line, weight: number): number {
  return weight < 0 ? file.fail(line, `the weight ${weight} is negative`) : weight;
}
