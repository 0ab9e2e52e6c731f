import { codec, type Rank } from 'multipol';
import { reportProgress } from '../../tools/command/progress.js';
import { type Graph, localIndex } from './graph.js';

/**
 * Gives each of this rank's vertices' level, or -1, and how many vertices each level has in all.
 * @param start The index of the source, on the rank that has it.
 */
export async function breadthFirst(
  rank: Rank,
  graph: Graph,
  start: number | undefined,
): Promise<{ levelOf: Int32Array; levels: number[] }> {
  const { count, firstEdge, targets } = graph;
  const { size } = rank;
  const levelOf = new Int32Array(count).fill(-1);
  // A bit for each vertex stays in the cache when the levels do not.
  const seen = new Int32Array((count >>> 5) + 1);
  const queue = new Uint32Array(count);
  const levels: number[] = [];
  let queued = 0;

  const reach = (index: number): void => {
    if (seen[index >>> 5] & (1 << index)) return;
    seen[index >>> 5] |= 1 << index;
    levelOf[index] = levels.length;
    queue[queued++] = index;
  };
  const visit = rank.handler(codec.u32, reach);

  if (start !== undefined) reach(start);
  for (let first = 0; ;) {
    const end = queued;
    levels.push(0);
    const total = (levels[levels.length - 1] = await rank.allReduce(end - first, (a, b) => a + b));
    if (total === 0) return { levelOf, levels: levels.slice(0, -1) };
    reportProgress(rank, undefined, () => `level ${levels.length - 1}`);
    await rank.forEach(end - first, (i) => {
      const index = queue[first + i];
      for (let edge = firstEdge[index], last = firstEdge[index + 1]; edge < last; edge++) {
        const there = localIndex(targets[edge], size);
        visit.send(targets[edge] - there * size, there);
      }
    });
    await rank.sync();
    first = end;
  }
}
