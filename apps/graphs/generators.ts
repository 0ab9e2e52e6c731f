// Random graphs. An edge depends on its index and the seed alone, so a graph is the same on any number of ranks.
import { Graph, type GraphOptions, type Rank } from 'multipol';
import { reportProgress } from '../../tools/command/progress.js';
import { randomAt } from '../../tools/command/random.js';

/** The edges that are added together. */
const BATCH = 4096;
/** Graph500's odds for the first three quarters of the adjacency matrix, added up, and its edges for each vertex. */
const [A, AB, ABC, EDGE_FACTOR] = [0.57, 0.76, 0.95, 16];

export interface Generator {
  readonly vertices: number;
  readonly edges: number;
  /** Sets the two ends of an edge, at an index of the arrays. */
  draw(edge: number, from: Int32Array, to: Int32Array, at: number): void;
}

/** Ten edges for each vertex, between any two. */
export function uniform(edges: number, seed: number): Generator {
  const vertices = Math.ceil(edges / 10);
  return {
    vertices,
    edges,
    draw(edge, from, to, at) {
      from[at] = randomAt(seed, edge, 0) * vertices;
      to[at] = randomAt(seed, edge, 1) * vertices;
    },
  };
}

/** Graph500's Kronecker graph, with 2 to the power `scale` vertices. They are shuffled, but for vertex 0, which is the largest hub. */
export function kronecker(scale: number, seed: number): Generator {
  const [vertices, half] = [2 ** scale, Math.ceil(scale / 2)];
  const odd = (2 ** 32 * randomAt(seed, 0, 3)) | 1;
  const mix = (vertex: number): number => {
    const product = Math.imul(vertex, odd) & (vertices - 1);
    return product ^ (product >>> half);
  };
  return {
    vertices,
    edges: EDGE_FACTOR * vertices,
    draw(edge, from, to, at) {
      let [row, column] = [0, 0];
      for (let bit = 0; bit < scale; bit++) {
        const lot = randomAt(seed, edge, 4 + bit);
        row = 2 * row + Number(lot >= AB);
        column = 2 * column + (Number(lot >= A) ^ Number(lot >= AB) ^ Number(lot >= ABC));
      }
      from[at] = mix(mix(row));
      to[at] = mix(mix(column));
    },
  };
}

/**
 * Collective. Builds a random graph.
 * @param weightOf Gives an edge's weight, if the graph has weights.
 */
export async function generate(
  rank: Rank,
  generator: Generator,
  options: GraphOptions,
  weightOf: (edge: number) => number,
): Promise<Graph> {
  const graph = new Graph(rank, { ...options, vertices: generator.vertices });
  const [first, end] = [rank.id, rank.id + 1].map((id) => Math.floor((generator.edges * id) / rank.size));
  const [from, to, weights] = [new Int32Array(BATCH), new Int32Array(BATCH), new Float64Array(BATCH)];
  await rank.forEach(Math.ceil((end - first) / BATCH), (batch) => {
    const start = first + batch * BATCH;
    const count = Math.min(BATCH, end - start);
    reportProgress(rank, undefined, () => `${batch * BATCH * rank.size} edges drawn`);
    for (let at = 0; at < count; at++) generator.draw(start + at, from, to, at);
    for (let at = 0; options.weighted && at < count; at++) weights[at] = weightOf(start + at);
    graph.addEdges(
      from.subarray(0, count),
      to.subarray(0, count),
      options.weighted ? weights.subarray(0, count) : undefined,
    );
  });
  await graph.build();
  return graph;
}
