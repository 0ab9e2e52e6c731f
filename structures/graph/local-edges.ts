/** The edges of one rank's vertices, in compressed rows. Read the arrays, and do not change them. */
export interface LocalEdges {
  /** The edges of vertex `v` are those from `offsets[v]` up to `offsets[v + 1]`. */
  readonly offsets: Int32Array;
  /** For each edge, this rank's index of the vertex at its other end. One below `localCount` is this rank's own vertex. */
  readonly neighbours: Int32Array;
  /** For each edge, its weight. The array is empty in a graph without weights. */
  readonly weights: Float64Array;
}
