import { codec, type Rank } from 'multipol';
import { InputError } from '../../io/text/input-error.js';
import { reportProgress } from '../../tools/command/progress.js';
import { type Graph, localIndex } from './graph.js';

const offer = codec.struct({ index: codec.u32, distance: codec.f64 });

async function meanWeight(rank: Rank, { weights }: Graph): Promise<number> {
  const edges = await rank.allReduce(weights.length, (a, b) => a + b);
  return rank.allReduce(
    weights.reduce((sum, weight) => sum + weight / edges, 0),
    (a, b) => a + b,
  );
}

/**
 * Meyer and Sanders' Δ-stepping. Gives each of this rank's vertices' distance, or infinity.
 * @param start The index of the source, on the rank that has it.
 */
export async function shortestPaths(
  rank: Rank,
  graph: Graph,
  start: number | undefined,
  chosenDelta?: number,
): Promise<Float64Array> {
  const { count, firstEdge, targets, weights } = graph;
  const delta = chosenDelta ?? ((await meanWeight(rank, graph)) || 1);
  const distances = new Float64Array(count).fill(Infinity);
  /** The distance from which each vertex last offered its light edges, and its heavy ones. */
  const offered = [0, 1].map(() => new Float64Array(count).fill(Infinity));
  const buckets = new Map<number, number[]>();

  const improve = ({ index, distance }: { index: number; distance: number }): void => {
    if (distance >= distances[index]) return;
    distances[index] = distance;
    const bucket = Math.min(Math.floor(distance / delta), Number.MAX_VALUE);
    if (buckets.get(bucket)?.push(index) === undefined) buckets.set(bucket, [index]);
  };
  const relax = rank.handler(offer, improve, {
    combine: { key: ({ index }) => index, merge: (a, b) => (a.distance <= b.distance ? a : b) },
  });
  const offerEdges = (indices: number[], heavy: boolean): Promise<void> =>
    rank.forEach(indices, (index) => {
      if (offered[Number(heavy)][index] === distances[index]) return;
      offered[Number(heavy)][index] = distances[index];
      for (let edge = firstEdge[index]; edge < firstEdge[index + 1]; edge++) {
        if (weights[edge] > delta !== heavy) continue;
        const distance = distances[index] + weights[edge];
        if (distance === Infinity) throw new InputError('a distance is too large for a double');
        relax.send(targets[edge] % rank.size, { index: localIndex(targets[edge], rank.size), distance });
      }
    });
  const lowestBucket = (): Promise<number> =>
    rank.allReduce(
      [...buckets.keys()].reduce((a, b) => Math.min(a, b), Infinity),
      Math.min,
    );

  if (start !== undefined) improve({ index: start, distance: 0 });
  for (let bucket = 0; bucket < Infinity; bucket = await lowestBucket()) {
    reportProgress(rank, undefined, () => `distance ${(bucket * delta).toPrecision(3)}`);
    const settled: number[][] = [];
    do {
      settled.push(buckets.get(bucket) ?? []);
      buckets.delete(bucket);
      await offerEdges(settled[settled.length - 1], false);
      await rank.sync();
    } while ((await lowestBucket()) === bucket);
    await offerEdges(settled.flat(), true);
    await rank.sync();
  }
  return distances;
}
