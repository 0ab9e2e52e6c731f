import type { Graph, VertexValues } from 'multipol';
import { InputError } from '../../io/text/input-error.js';

/**
 * Gives each vertex's distance, or infinity, by Meyer and Sanders' Δ-stepping. Vertices wait in buckets of width `delta`, and those of the
 * lowest offer their distances until no more fall into it.
 * @param source The vertex to start from, on the rank that has it.
 */
export async function shortestPaths(
  graph: Graph,
  source: number | undefined,
  delta: number,
): Promise<VertexValues<Float64Array>> {
  const { rank } = graph;
  const { offsets, neighbours, weights } = graph.localEdges();
  const weightOf = (e: number): number => (weights.length > 0 ? weights[e] : 1);
  const distances = graph.values(Float64Array, { initial: Infinity });
  const offered = new Float64Array(graph.localCount).fill(Infinity);
  const buckets = new Map<number, number[]>();

  const enqueue = (v: number): void => {
    const bucket = Math.min(Math.floor(distances.local[v] / delta), Number.MAX_VALUE);
    if (buckets.get(bucket)?.push(v) === undefined) buckets.set(bucket, [v]);
  };
  const offer = (v: number): void => {
    if (offered[v] === distances.local[v]) return;
    offered[v] = distances.local[v];
    for (let e = offsets[v]; e < offsets[v + 1]; e++) {
      if (offered[v] + weightOf(e) === Infinity) throw new InputError('a distance is too large for a double');
      distances.update(neighbours[e], 'min', offered[v] + weightOf(e));
    }
  };

  if (source !== undefined) distances.update(source, 'min', 0);
  for (let lowest = 0; lowest < Infinity;) {
    await rank.forEach(buckets.get(lowest) ?? [], offer);
    buckets.delete(lowest);
    (await distances.changed()).forEach(enqueue);
    if (distances.updateCount === 0)
      lowest = await rank.allReduce(
        [...buckets.keys()].reduce((a, b) => Math.min(a, b), Infinity),
        'min',
      );
  }
  return distances;
}
