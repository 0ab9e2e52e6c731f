// Partitioning the vertices among the ranks, so that each gets about as many edges.
import type { DistributedObject } from '../../../lib/index.js';
import { joined } from '../../batches/split.js';
import { Partition, type VertexRange } from '../partition.js';
import type { EdgePage } from './pages.js';

/** A vertex weighs as much as this many ends of edges. */
const VERTEX_WEIGHT = 2;
const [LEAST_SAMPLES, SAMPLES_PER_RANK] = [4096, 1024];
/**
 * The bounds on a rank's number of ranges, and the weight of one between those bounds. Many ranges keep all ranks busy
 * when only one part of a graph is active. Few leave a mesh with few edges between ranks.
 */
const [LEAST_RANGES, MOST_RANGES, RANGE_WEIGHT] = [8, 32, 2 ** 16];

interface WeightedRange {
  readonly start: number;
  readonly end: number;
  readonly weight: number;
}

/**
 * Samples one end in every `step`. The golden ratio varies its place in the step, so that a period in the input does
 * not bias the sample.
 */
function sampleOf(pages: EdgePage[], step: number, numberOf: (end: number) => number): Int32Array {
  const sample: number[] = [];
  let [before, next] = [0, 0];
  for (const { ends } of pages) {
    while (next < before + ends.length) {
      const taken = sample.push(numberOf(ends[next - before]));
      next = Math.floor((taken + ((taken * 0.6180339887) % 1)) * step);
    }
    before += ends.length;
  }
  return Int32Array.from(sample);
}

/**
 * Cuts the vertices' numbers into ranges of about the weight `target`. A vertex that weighs more is a range by itself.
 */
function cut(vertices: number, sample: Int32Array, step: number, target: number): WeightedRange[] {
  const ranges: WeightedRange[] = [];
  let [start, end, weight] = [0, 0, 0];
  const close = (): void => {
    if (end > start) ranges.push({ start, end, weight });
    [start, weight] = [end, 0];
  };
  for (let i = 0; end < vertices;) {
    const sampled = i < sample.length ? sample[i] : vertices;
    if (sampled > end) {
      const taken = Math.min(sampled - end, Math.ceil((target - weight) / VERTEX_WEIGHT));
      end += taken;
      weight += taken * VERTEX_WEIGHT;
    } else {
      let own = VERTEX_WEIGHT;
      for (; i < sample.length && sample[i] === sampled; i++) own += step;
      if (own >= target) close();
      end++;
      weight += own;
    }
    if (weight >= target) close();
  }
  close();
  return ranges;
}

/** Gives each range to the rank with the least load: first the unusually heavy ranges, and then the others in order. */
function assignOwners(ranges: WeightedRange[], ranks: number, target: number): VertexRange[] {
  const loads = new Array<number>(ranks).fill(0);
  const sortWeight = ({ weight }: WeightedRange): number => Math.max(weight, 2 * target);
  return ranges
    .toSorted((a, b) => sortWeight(b) - sortWeight(a))
    .map(({ start, end, weight }) => {
      const owner = loads.indexOf(Math.min(...loads));
      loads[owner] += weight;
      return { start, end, owner };
    })
    .sort((a, b) => a.start - b.start);
}

/**
 * Collective. Chooses the partition. A sample of the edges' ends stands in for the degrees, which no rank knows yet.
 */
export async function balance(
  object: DistributedObject,
  vertices: number,
  pages: EdgePage[],
  numberOf: (end: number) => number,
): Promise<Partition> {
  const { size } = object.rank;
  const ends = await object.allReduce(
    pages.reduce((sum, page) => sum + page.ends.length, 0),
    'sum',
  );
  const step = Math.max(1, ends / Math.max(LEAST_SAMPLES, SAMPLES_PER_RANK * size));
  const sample = joined(await object.allGather(sampleOf(pages, step, numberOf)));
  const share = (ends + VERTEX_WEIGHT * vertices) / size;
  const target = share / Math.min(MOST_RANGES, Math.max(LEAST_RANGES, Math.floor(share / RANGE_WEIGHT)));
  return new Partition(
    vertices,
    assignOwners(cut(vertices, sample.sort(), step, target), size, target),
    size,
  );
}
