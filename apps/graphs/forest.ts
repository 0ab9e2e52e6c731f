import { codec, type Rank } from 'multipol';
import { type Graph, localIndex } from './graph.js';

const { u32, f64 } = codec;

export interface Components {
  /** For each of this rank's vertices, the place in the input of its component's first vertex. */
  readonly labels: Float64Array;
  readonly components: number;
  readonly largest: number;
}

/** Gives every vertex the value that its parent has in `table`. Says whether that changed any, on any rank. */
export async function inherit(
  rank: Rank,
  parents: Uint32Array,
  table: Uint32Array | Float64Array,
): Promise<boolean> {
  const { size } = rank;
  let changed = false;
  const answer = rank.handler(codec.struct({ index: u32, value: f64 }), ({ index, value }) => {
    changed ||= table[index] !== value;
    table[index] = value;
  });
  const ask = rank.handler(codec.struct({ index: u32, parent: u32 }), ({ index, parent }, from) =>
    answer.send(from, { index, value: table[localIndex(parent, size)] }),
  );
  await rank.forEach(parents.length, (index) =>
    ask.send(parents[index] % size, { index, parent: parents[index] }),
  );
  await rank.sync();
  return rank.allReduce<boolean>(changed, (a, b) => a || b);
}

/** Labels and counts the trees of a forest in which every vertex's parent is a root. */
export async function census(
  rank: Rank,
  parents: Uint32Array,
  { count, vertices }: Graph,
): Promise<Components> {
  const { size } = rank;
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
      root: localIndex(parents[index], size),
      members: 1,
      first: vertices.placeOf(index),
    }),
  );
  await rank.sync();
  await inherit(rank, parents, labels);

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
