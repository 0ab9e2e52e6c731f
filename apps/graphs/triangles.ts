import { codec, type Graph } from 'multipol';

/**
 * Counts the triangles of an undirected graph without loops and repeats. Vertices are ordered by degree, so that even a hub has few later
 * neighbours. A triangle's first vertex sends those to the rank of the second, which looks for its own later neighbours among them.
 */
export async function countTriangles(graph: Graph): Promise<number> {
  const { rank, localCount } = graph;
  const { offsets, neighbours } = graph.localEdges();
  const [numbers, degrees] = [graph.values(Int32Array), graph.values(Int32Array)];
  numbers.local.set(graph.localNumbers);
  degrees.local.set(degrees.local.map((_, v) => offsets[v + 1] - offsets[v]));
  await Promise.all([numbers.validate(), degrees.validate()]);

  const [later, starts] = [new Int32Array(neighbours.length), new Int32Array(localCount + 1)];
  await rank.forEach(localCount, (v) => {
    starts[v + 1] = starts[v];
    for (const u of neighbours.subarray(offsets[v], offsets[v + 1]))
      if ((degrees.seen[u] - degrees.seen[v] || numbers.seen[u] - numbers.seen[v]) > 0)
        later[starts[v + 1]++] = numbers.seen[u];
  });

  // No vertex has more later neighbours than the root of the number of edges, so this set stays nearly empty.
  const shift = Math.clz32(16 * Math.sqrt(graph.edgeCount + 1));
  const set = new Int32Array(2 ** (32 - shift)).fill(-1);
  const slotOf = (number: number): number => {
    let slot = Math.imul(number, 0x9e3779b1) >>> shift;
    while (set[slot] !== number && set[slot] >= 0) slot = (slot + 1) & (set.length - 1);
    return slot;
  };
  let triangles = 0;
  const close = rank.handler(codec.i32Array, (list) => {
    const slots = list.map((number) => slotOf((set[slotOf(number)] = number)));
    list.forEach((number) => {
      const { owner, vertex } = graph.locate(number);
      let found = 0;
      if (owner === rank.id)
        for (let i = starts[vertex]; i < starts[vertex + 1]; i++) found += ~set[slotOf(later[i])] >>> 31;
      triangles += found;
    });
    slots.forEach((slot) => (set[slot] = -1));
  });
  await rank.forEach(localCount, (v) => {
    const list = later.subarray(starts[v], starts[v + 1]);
    if (list.length > 1)
      for (const owner of new Set(list.map((number) => graph.locate(number).owner))) close.send(owner, list);
  });
  await rank.sync();
  return rank.allReduce(triangles, 'sum');
}
