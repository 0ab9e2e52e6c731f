import { DisjointSets, type Graph } from 'multipol';

/** Gives, for each of this rank's vertices, the number of the first vertex of its component. Direction does not count. */
export async function connectedComponents(graph: Graph): Promise<Int32Array> {
  const { rank } = graph;
  const { offsets, neighbours } = graph.localEdges();
  const numbers = graph.values(Int32Array);
  numbers.local.set(graph.localNumbers);
  await numbers.validate();

  const { seen } = numbers;
  const sets = new DisjointSets(rank, { elements: graph.vertexCount });
  await rank.forEach(graph.localCount, (v) => {
    for (let e = offsets[v]; e < offsets[v + 1]; e++) sets.union(seen[v], seen[neighbours[e]]);
  });
  return sets.labels(graph.localNumbers);
}
