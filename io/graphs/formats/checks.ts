// The checks of sizes and weights that several formats make.
import { mostRows } from '../../text/matrix-market.js';
import type { Line, TextFile } from '../../text/text-file.js';
import type { FileOptions } from '../options.js';

const MAX_VERTICES = 2 ** 28;

/** Refuses a size out of proportion to the file, since every vertex costs memory, even one without edges. */
export function checkSize(file: TextFile, line: Line, vertices: number, edges: number): void {
  if (vertices < 1 || vertices > MAX_VERTICES)
    file.fail(line, `a graph has from 1 to ${MAX_VERTICES} vertices, not ${vertices}`);
  if (vertices > mostRows(edges))
    file.fail(line, `a graph with so few edges has at most ${mostRows(edges)} vertices, not ${vertices}`);
}

/** Reads the numbers of vertices and of edges from the first two fields of a header. */
export function announcedSize(
  file: TextFile,
  line: Line,
  fields: string[],
): { vertices: number; edges: number } {
  const vertices = file.integer(line, fields[0], 'the number of vertices', 0, Number.MAX_SAFE_INTEGER);
  const edges = file.integer(line, fields[1], 'the number of edges', 0, Number.MAX_SAFE_INTEGER);
  checkSize(file, line, vertices, edges);
  return { vertices, edges };
}

export function checkWeight(
  file: TextFile,
  line: Line,
  weight: number,
  { leastWeight, optionNames }: FileOptions,
): number {
  return weight < leastWeight
    ? file.fail(line, `the weight ${weight} is negative${optionNames.signed}`)
    : weight;
}
