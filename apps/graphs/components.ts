import { codec, type Rank } from 'multipol';
import { census, type Components, inherit } from './forest.js';
import { type Graph, localIndex } from './graph.js';

const { u32 } = codec;

/** A union-find forest spread over the ranks, in which a vertex's parent always has a lower number. */
export async function connectedComponents(rank: Rank, graph: Graph): Promise<Components> {
  const { count, firstEdge, targets } = graph;
  const { id, size } = rank;
  const parents = Uint32Array.from({ length: count }, (_, index) => index * size + id);

  // A link is an edge still to be made. The higher end takes the lower of its two parents, and passes on a link between them.
  const join = (a: number, b: number): void => {
    if (a !== b) link.send(Math.max(a, b) % size, { high: Math.max(a, b), low: Math.min(a, b) });
  };
  const adopt = ({ high, low }: { high: number; low: number }): void => {
    const parent = parents[localIndex(high, size)];
    parents[localIndex(high, size)] = Math.min(parent, low);
    if (parent !== high) join(parent, low);
  };
  const link = rank.handler(codec.struct({ high: u32, low: u32 }), adopt, {
    dropDuplicates: ({ high, low }) => (low < 2 ** 21 ? low * 2 ** 32 + high : `${low} ${high}`),
  });
  await rank.forEach(count, (index) => {
    for (let edge = firstEdge[index]; edge < firstEdge[index + 1]; edge++)
      join(parents[index], targets[edge]);
  });
  await rank.sync();

  while (await inherit(rank, parents, parents));
  return census(rank, parents, graph);
}
