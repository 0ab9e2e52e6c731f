/** A node reads only nodes of the other colour. */
export type Colour = 'red' | 'black';

export const COLOURS: readonly Colour[] = ['red', 'black'];

/** States by index. For numbers it is a `Float64Array`, and otherwise an array. */
export interface States<T> extends Iterable<T> {
  /** The state of a node or a ghost. */
  [index: number]: T;
  /** The number of nodes and ghosts. */
  readonly length: number;
}

/** One rank's nodes of one colour, with the edges that they read. Loop over the arrays; change only `states`. */
export interface LocalNodes<T> {
  /** The number of nodes. */
  readonly count: number;
  /** The id of each node, in the order in which they were added. */
  readonly ids: Float64Array;
  /** The first `count` states belong to these nodes, and the rest to ghosts. */
  readonly states: States<T>;
  /** The edges of node i are those from `firstEdge[i]` up to `firstEdge[i + 1]`. */
  readonly firstEdge: Uint32Array;
  /** For each edge, the index in `neighbours` of the node that it comes from. */
  readonly sources: Uint32Array;
  /** The weight of each edge. */
  readonly weights: Float64Array;
  /** The `states` of the other colour. */
  readonly neighbours: States<T>;
}

/** Sorts edges by the node that reads them, keeping their order, so that sums do not depend on the placement. */
export function compress(
  count: number,
  readers: Float64Array,
  sources: Uint32Array,
  weights: Float64Array,
): Pick<LocalNodes<never>, 'firstEdge' | 'sources' | 'weights'> {
  const sorted = {
    firstEdge: new Uint32Array(count + 1),
    sources: new Uint32Array(readers.length),
    weights: new Float64Array(readers.length),
  };
  for (let edge = 0; edge < readers.length; edge++) sorted.firstEdge[readers[edge] + 1]++;
  for (let node = 0; node < count; node++) sorted.firstEdge[node + 1] += sorted.firstEdge[node];
  const next = sorted.firstEdge.slice();
  for (let edge = 0; edge < readers.length; edge++) {
    const to = next[readers[edge]]++;
    sorted.sources[to] = sources[edge];
    sorted.weights[to] = weights[edge];
  }
  return sorted;
}
