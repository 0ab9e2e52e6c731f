import { MultiDirectedGraph } from 'graphology';
import type { Rank } from 'multipol';
import { addDigests, checksumOf, digest } from '../../dist/apps/em3d/fields.js';
import { initialField, randomMesh, type RandomMesh } from '../../dist/apps/em3d/mesh.js';
import { uniform } from '../../dist/apps/graphs/generators.js';
import type { Sample } from '../harness/comparison.js';
import { timed } from '../harness/contenders.js';

/** EM3D on one thread, in typed arrays, using that every node has the same degree. */
export async function plainEm3d(rank: Rank, shape: RandomMesh & { steps: number }): Promise<Sample> {
  const { degree, seed, steps } = shape;
  const mesh = randomMesh(shape);
  const sides = mesh.sizes.map((count, field) => ({
    count,
    ids: Float64Array.from({ length: count }, (_, node) => 2 * node + field),
    states: Float64Array.from({ length: count }, (_, node) => initialField(seed, field, node)),
    sources: new Uint32Array(count * degree),
    weights: new Float64Array(count * degree),
    edges: 0,
  }));
  mesh.visit(
    mesh.sizes.map((end) => ({ first: 0, end })),
    (field, _, source, weight) => {
      const side = sides[field];
      side.sources[side.edges] = source;
      side.weights[side.edges++] = weight;
    },
  );
  const update = ({ count, states, sources, weights }: (typeof sides)[0], others: Float64Array): void => {
    for (let node = 0, edge = 0; node < count; node++) {
      let total = 0;
      for (const end = edge + degree; edge < end; edge++) total += weights[edge] * others[sources[edge]];
      states[node] -= total;
    }
  };
  const seconds = await timed(rank, () => {
    for (let half = 0; half < 2 * steps; half++) update(sides[half % 2], sides[1 - (half % 2)].states);
  });
  return { seconds, answer: checksumOf(sides.map(digest).reduce(addDigests)) };
}

/** How many vertices each level has. `expand` adds the unseen neighbours of a vertex to the next level. */
function levelsFrom<Vertex>(source: Vertex, expand: (vertex: Vertex, next: Vertex[]) => void): number[] {
  const levels: number[] = [];
  for (let level = [source]; level.length > 0;) {
    const next: Vertex[] = [];
    for (const vertex of level) expand(vertex, next);
    levels.push(level.length);
    level = next;
  }
  return levels;
}

function randomEdges(edges: number): { count: number; from: Int32Array; to: Int32Array } {
  const [generator, from, to] = [uniform(edges, 1), new Int32Array(edges), new Int32Array(edges)];
  for (let edge = 0; edge < edges; edge++) generator.draw(edge, from, to, edge);
  return { count: generator.vertices, from, to };
}

export async function plainBfs(rank: Rank, { edges }: { edges: number }): Promise<Sample> {
  const { count, from, to } = randomEdges(edges);
  const [firstEdge, targets, seen] = [
    new Uint32Array(count + 1),
    new Uint32Array(edges),
    new Uint8Array(count),
  ];
  for (let edge = 0; edge < edges; edge++) firstEdge[from[edge]]++;
  for (let vertex = 0; vertex < count; vertex++) firstEdge[vertex + 1] += firstEdge[vertex];
  for (let edge = 0; edge < edges; edge++) targets[--firstEdge[from[edge]]] = to[edge];
  let answer: number[] = [];
  const seconds = await timed(rank, () => {
    seen[0] = 1;
    answer = levelsFrom(0, (vertex, next) => {
      for (let edge = firstEdge[vertex]; edge < firstEdge[vertex + 1]; edge++) {
        if (seen[targets[edge]] === 1) continue;
        seen[targets[edge]] = 1;
        next.push(targets[edge]);
      }
    });
  });
  return { seconds, answer };
}

export async function graphologyBfs(rank: Rank, { edges }: { edges: number }): Promise<Sample> {
  const { count, from, to } = randomEdges(edges);
  const graph = new MultiDirectedGraph();
  for (let vertex = 0; vertex < count; vertex++) graph.addNode(vertex);
  for (let edge = 0; edge < edges; edge++) graph.addEdge(from[edge], to[edge]);
  let answer: number[] = [];
  const seconds = await timed(rank, () => {
    const seen = new Set(['0']);
    answer = levelsFrom('0', (vertex, next) =>
      graph.forEachOutNeighbor(
        vertex,
        (other) => !seen.has(other) && void seen.add(next[next.push(other) - 1]),
      ),
    );
  });
  return { seconds, answer };
}
