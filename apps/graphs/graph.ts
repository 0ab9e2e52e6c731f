import type { Rank } from 'multipol';

/**
 * One rank's share of a graph. Vertex v is on rank `v % size`, where its index is `localIndex(v, size)`. The edges from index
 * i are those from `firstEdge[i]` up to `firstEdge[i + 1]`.
 */
export interface Graph {
  readonly count: number;
  readonly firstEdge: Uint32Array;
  readonly targets: Uint32Array;
  /** Empty unless they were asked for. */
  readonly weights: Float64Array;
  readonly vertices: Vertices;
}

/** Where a vertex is among those of its rank. */
export const localIndex = (vertex: number, size: number): number => (vertex / size) >>> 0;

/** What the input calls a rank's vertices. Their numbers depend on the ranks, and these do not. */
export interface Vertices {
  nameOf(index: number): string;
  /** Ascends in the order of the input, and is 0 for its first vertex. */
  placeOf(index: number): number;
  indexOf(name: string): number | undefined;
}

/** Vertices that are the numbers from `base` on. */
export function numbered(
  { id, size }: Rank,
  total: number,
  base: number,
): { count: number; vertices: Vertices } {
  const indexOf = (name: string): number | undefined => {
    const vertex = /^\d+$/.test(name) ? Number(name) - base : -1;
    return vertex >= 0 && vertex < total && vertex % size === id ? localIndex(vertex, size) : undefined;
  };
  const placeOf = (index: number): number => index * size + id;
  return {
    count: Math.max(0, Math.ceil((total - id) / size)),
    vertices: { nameOf: (index) => String(placeOf(index) + base), placeOf, indexOf },
  };
}

const BLOCK = 2 ** 16;

/** Collects a rank's edges in blocks, which unlike one growing array are never copied. */
export class EdgeBlocks {
  private readonly blocks: { ends: Uint32Array; weights: Float64Array }[] = [];
  private length = 0;

  constructor(private readonly weighted: boolean) {}

  add(index: number, target: number, weight: number): void {
    const at = this.length++ % BLOCK;
    if (at === 0)
      this.blocks.push({
        ends: new Uint32Array(2 * BLOCK),
        weights: new Float64Array(this.weighted ? BLOCK : 0),
      });
    const { ends, weights } = this.blocks[this.blocks.length - 1];
    ends[2 * at] = index;
    ends[2 * at + 1] = target;
    if (this.weighted) weights[at] = weight;
  }

  compress(count: number): Pick<Graph, 'firstEdge' | 'targets' | 'weights'> {
    const { length, weighted } = this;
    const blocks = this.blocks.splice(0);
    const [firstEdge, targets, weights] = [
      new Uint32Array(count + 1),
      new Uint32Array(length),
      new Float64Array(weighted ? length : 0),
    ];
    const used = (block: number): number => Math.min(BLOCK, length - block * BLOCK);
    blocks.forEach(({ ends }, block) => {
      for (let at = used(block) - 1; at >= 0; at--) firstEdge[ends[2 * at]]++;
    });
    for (let index = 0; index < count; index++) firstEdge[index + 1] += firstEdge[index];
    blocks.forEach(({ ends, weights: given }, block) => {
      for (let at = used(block) - 1; at >= 0; at--) {
        const edge = --firstEdge[ends[2 * at]];
        targets[edge] = ends[2 * at + 1];
        if (weighted) weights[edge] = given[at];
      }
    });
    return { firstEdge, targets, weights };
  }
}
