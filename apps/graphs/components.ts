import { codec, type Rank } from 'multipol';
import type { Graph } from './graph.js';

const { u32, f64 } = codec;

export interface Components {
  /** For each of this rank's vertices, the place in the input of its component's first vertex. */
  readonly labels: Float64Array;
  readonly components: number;
  readonly largest: number;
}

/** A union-find forest spread over the ranks, in which a vertex's parent always has a lower number. */
export async function connectedComponents(
  rank: Rank,
  { count, firstEdge, targets, vertices }: Graph,
): Promise<Components> {
  const { id, size } = rank;
  const indexOf = (vertex: number): number => (vertex / size) >>> 0;
  const parents = Uint32Array.from({ length: count }, (_, index) => index * size + id);

  // A link is an edge still to be made. The higher end takes the lower of its two parents, and passes on a link between them.
  const join = (a: number, b: number): void => {
    if (a !== b) link.send(Math.max(a, b) % size, { high: Math.max(a, b), low: Math.min(a, b) });
  };
  const adopt = ({ high, low }: { high: number; low: number }): void => {
    const parent = parents[indexOf(high)];
    parents[indexOf(high)] = Math.min(parent, low);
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

  /** Gives every vertex the value that its parent has in `table`. Says whether that changed any, on any rank. */
  const inherit = async (table: Uint32Array | Float64Array): Promise<boolean> => {
    let changed = false;
    const answer = rank.handler(codec.struct({ index: u32, value: f64 }), ({ index, value }) => {
      changed ||= table[index] !== value;
      table[index] = value;
    });
    const ask = rank.handler(codec.struct({ index: u32, parent: u32 }), ({ index, parent }, from) =>
      answer.send(from, { index, value: table[indexOf(parent)] }),
    );
    await rank.forEach(count, (index) => ask.send(parents[index] % size, { index, parent: parents[index] }));
    await rank.sync();
    return rank.allReduce<boolean>(changed, (a, b) => a || b);
  };
  while (await inherit(parents));

  const labels = new Float64Array(count).fill(Infinity);
  const sizes = new Float64Array(count);
  const member = codec.struct({ root: u32, members: f64, first: f64 });
  const enrol = rank.handler(
    member,
    ({ root, members, first }) => {
      sizes[root] += members;
      labels[root] = Math.min(labels[root], first);
    },
    {
      combine: {
        key: ({ root }) => root,
        merge: (a, b) => ({
          root: a.root,
          members: a.members + b.members,
          first: Math.min(a.first, b.first),
        }),
      },
    },
  );
  await rank.forEach(count, (index) =>
    enrol.send(parents[index] % size, {
      root: indexOf(parents[index]),
      members: 1,
      first: vertices.placeOf(index),
    }),
  );
  await rank.sync();
  await inherit(labels);

  const components = await rank.allReduce(
    sizes.reduce((roots, members) => roots + Math.sign(members), 0),
    (a, b) => a + b,
  );
  return {
    labels,
    components,
    largest: await rank.allReduce(
      sizes.reduce((a, b) => Math.max(a, b), 0),
      Math.max,
    ),
  };
}
