import { codec, type Graph } from 'multipol';

/** How many numbers two ascending lists have in common. */
function countCommon(a: Float64Array, b: Float64Array): number {
  let common = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length;) {
    const difference = a[i] - b[j];
    common += Number(difference === 0);
    i += Number(difference <= 0);
    j += Number(difference >= 0);
  }
  return common;
}

/**
 * Counts the triangles of an undirected graph without loops and repeats. Vertices are ordered by degree, so that even a hub has few later
 * neighbours. A triangle's first vertex sends those to the second, which has the third among its own.
 */
export async function countTriangles(graph: Graph): Promise<number> {
  const { rank, localCount, localNumbers, vertexCount } = graph;
  const { offsets, neighbours } = graph.localEdges();
  const order = graph.values(Float64Array);
  // Degrees beyond a limit count as equal, so that a degree and a number fit in one double.
  order.local.set(
    order.local.map((_, v) => Math.min(offsets[v + 1] - offsets[v], 2 ** 20) * vertexCount + localNumbers[v]),
  );
  await order.validate();

  const { seen } = order;
  const later = new Float64Array(neighbours.length);
  const laterOf = (v: number): Float64Array => later.subarray(starts[v], starts[v + 1]);
  const starts = new Int32Array(localCount + 1);
  await rank.forEach(localCount, (v) => {
    starts[v + 1] = starts[v];
    for (let e = offsets[v]; e < offsets[v + 1]; e++)
      if (seen[neighbours[e]] > seen[v]) later[starts[v + 1]++] = seen[neighbours[e]];
    laterOf(v).sort();
  });

  let triangles = 0;
  const close = graph.handler(codec.f64Array, (v, thirds) => (triangles += countCommon(thirds, laterOf(v))));
  await rank.forEach(localCount, (v) => {
    const own = laterOf(v);
    for (let e = offsets[v]; e < offsets[v + 1]; e++)
      if (seen[neighbours[e]] > seen[v])
        close.send(neighbours[e], own.subarray(own.indexOf(seen[neighbours[e]]) + 1));
  });
  await rank.sync();
  return rank.allReduce(triangles, 'sum');
}
