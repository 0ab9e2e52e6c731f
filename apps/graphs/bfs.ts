import type { Graph, VertexValues } from 'multipol';

export const UNREACHED = 2 ** 31 - 1;
/** A level is wide if it has this share of all edges. A rank goes ahead by so many edges, of which one to another rank counts as several. */
const [WIDE, AHEAD, REMOTE] = [1 / 15, 2 ** 17, 64];

/**
 * Gives each vertex's level. A narrow level offers the next along its edges, and a rank goes ahead through several, since a late offer can
 * still lower a level. For a wide one it is less work that each later vertex looks for a neighbour in it (Beamer and others, 2012).
 * @param source The vertex to start from, on the rank that has it.
 */
export async function breadthFirst(
  graph: Graph,
  source: number | undefined,
): Promise<VertexValues<Int32Array>> {
  const { rank, localCount } = graph;
  const [{ offsets, neighbours }, inward] = [graph.localEdges('out'), graph.localEdges('in')];
  const levels = graph.values(Int32Array, { initial: UNREACHED });
  const { local } = levels;
  const waiting: number[][] = [];

  /** Empties a level's list, unless the budget ends first, and gives what is left of that. */
  const offer = (level: number, budget: number): number => {
    const [list, next] = [waiting[level], (waiting[level + 1] ??= [])];
    while (list.length > 0 && budget > 0) {
      const v = list.pop() as number;
      if (local[v] < level) continue;
      for (let e = offsets[v], end = offsets[v + 1]; e < end; e++) {
        const u = neighbours[e];
        budget -= u < localCount ? 1 : REMOTE;
        if (u >= localCount) levels.update(u, 'min', level + 1);
        else if (local[u] > level + 1) {
          local[u] = level + 1;
          next.push(u);
        }
      }
    }
    return budget;
  };
  const look = (v: number, level: number): void => {
    for (let e = inward.offsets[v]; local[v] > level + 1 && e < inward.offsets[v + 1]; e++)
      if (levels.seen[inward.neighbours[e]] === level) return levels.update(v, 'min', level + 1);
  };

  if (source !== undefined) levels.update(source, 'min', 0);
  for (let lowest = 0; ;) {
    (await levels.changed()).forEach((v) => (waiting[local[v]] ??= []).push(v));
    while (lowest < waiting.length && !waiting[lowest]?.length) lowest++;
    lowest = await rank.allReduce(lowest < waiting.length ? lowest : Infinity, 'min');
    if (lowest === Infinity) return levels;
    const edges = (waiting[lowest] ??= []).reduce((sum, v) => sum + offsets[v + 1] - offsets[v], 0);
    if ((await rank.allReduce(edges, 'sum')) > WIDE * graph.edgeCount) {
      waiting[lowest] = [];
      await levels.validate();
      await rank.forEach(localCount, (v) => look(v, lowest));
    } else {
      offer(lowest, REMOTE * edges + 1);
      for (let level = lowest + 1, budget = AHEAD; level < waiting.length && budget > 0; level++)
        if (waiting[level]?.length > 0) budget = offer(level, budget);
    }
  }
}
