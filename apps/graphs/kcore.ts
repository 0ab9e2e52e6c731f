import type { Graph } from 'multipol';

/**
 * Gives the core number of each of this rank's vertices: the highest k for which it is in a subgraph where all have k neighbours. For each k
 * in turn it peels off the vertices that have no more left. The graph is undirected, without loops and repeats.
 */
export async function coreNumbers(graph: Graph): Promise<Int32Array> {
  const { rank, localCount } = graph;
  const { offsets, neighbours } = graph.localEdges();
  const [degrees, gone] = [graph.values(Int32Array), graph.values(Uint8Array)];
  const [cores, left] = [new Int32Array(localCount), new Int32Array(localCount)];
  await rank.forEach(localCount, (v) => {
    degrees.local[v] = offsets[v + 1] - offsets[v];
    left[v] = v;
  });
  await gone.validate();
  const { seen: wasGone } = gone;

  /** Gives how many of the suspects stay, and moves those to the front. */
  const peel = (suspects: Int32Array, k: number): number => {
    let staying = 0;
    for (let i = 0; i < suspects.length; i++) {
      const v = suspects[i];
      if (degrees.local[v] > k) suspects[staying++] = v;
      else if (gone.local[v] === 0) {
        gone.local[v] = 1;
        cores[v] = k;
        for (let e = offsets[v], end = offsets[v + 1]; e < end; e++)
          if (wasGone[neighbours[e]] === 0) degrees.update(neighbours[e], 'sum', -1);
      }
    }
    return staying;
  };
  for (let k = 0, count = localCount; (await rank.allReduce(count, 'sum')) > 0; k++) {
    count = peel(left.subarray(0, count), k);
    for (let changed = await degrees.changed(); degrees.updateCount > 0; changed = await degrees.changed())
      peel(changed, k);
    await gone.validate();
  }
  return cores;
}
