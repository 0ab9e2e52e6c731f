import type { Graph } from 'multipol';

/** Gives the scores of this rank's vertices. All add up to 1, since a vertex without edges out spreads its score over all. */
export async function pageRank(graph: Graph, rounds: number, damping: number): Promise<Float64Array> {
  const { rank, localCount, vertexCount } = graph;
  const { offsets, neighbours } = graph.localEdges('in');
  const degrees = graph.values(Int32Array);
  await rank.forEach(localCount, (v) => {
    for (let e = offsets[v]; e < offsets[v + 1]; e++) degrees.update(neighbours[e], 'sum', 1);
  });
  await degrees.changed();

  const scores = new Float64Array(localCount).fill(1 / vertexCount);
  const shares = graph.values(Float64Array);
  await shares.validate();
  const { local, seen } = shares;
  const totals = { stranded: 0, base: 0 };
  const give = (v: number): void => {
    if (degrees.local[v] > 0) local[v] = scores[v] / degrees.local[v];
    else totals.stranded += scores[v];
  };
  const take = (v: number): void => {
    let sum = 0;
    for (let e = offsets[v], end = offsets[v + 1]; e < end; e++) sum += seen[neighbours[e]];
    scores[v] = totals.base + damping * sum;
  };
  for (let round = 0; round < rounds; round++) {
    totals.stranded = 0;
    await rank.forEach(localCount, give);
    totals.base = (1 - damping + damping * (await rank.allReduce(totals.stranded, 'sum'))) / vertexCount;
    await shares.validate();
    await rank.forEach(localCount, take);
  }
  return scores;
}
