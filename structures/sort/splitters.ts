// Choosing, from a sample of all ranks' items, those at which the parts of the result begin.
import { codec, type Codec, type DistributedObject, type Snapshot } from '../../lib/index.js';
import { decoded, encoded } from '../../lib/internal.js';

/** Unsorted items need a large sample. Its error falls with the square root of the samples for each rank. */
const [SAMPLES_EACH, MAX_SAMPLES] = [2048, 2 ** 20];

/** An item with its rank and its index. Those break ties, so that equal items can be divided among ranks too. */
interface SplitterSample<T> {
  readonly value: T;
  readonly from: number;
  readonly index: number;
}

export interface Splitter<T> {
  readonly value: T;
  /** An item of this rank that equals the value comes before the splitter if its index is below this. */
  readonly index: number;
}

interface Sampling<T> {
  /** How many items this rank has, and whether they are in order. */
  readonly count: number;
  readonly isSorted: boolean;
  /** Gives the value to sample at an index. It is called with rising indices. */
  readonly valueAt: (index: number) => T;
  readonly codec: Codec<T>;
  readonly compare: (a: T, b: T) => number;
}

/** Collective. Gives `parts - 1` splitters, or none if no rank has an item. */
export async function findSplitters<T>(
  object: DistributedObject,
  snapshot: Snapshot,
  parts: number,
  sampling: Sampling<T>,
): Promise<Splitter<T>[]> {
  const { count, isSorted, valueAt, compare } = sampling;
  const { id, size } = object.rank;
  if (parts === 1) return [];
  const sample = codec.struct<SplitterSample<T>>({
    value: sampling.codec,
    from: codec.u32,
    index: codec.u32,
  });
  const samples: SplitterSample<T>[] = [];
  const collect = object.handler(sample, (taken) => void samples.push(taken), { snapshot, category: 'sort' });
  const total = await object.allReduce(count, 'sum');
  // Among sorted items, a cut is off by less than one step for each rank.
  const wanted = isSorted ? size * Math.min(1024, 32 * size) : Math.min(MAX_SAMPLES, SAMPLES_EACH * size);
  const step = Math.max(1, Math.floor(total / wanted));
  for (let first = 0, state = id; first < count; first += step) {
    // Unsorted items may repeat with the period of the step, so each sample has a random place in its step.
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const index = first + Math.floor(step * (isSorted ? 0.5 : state / 2 ** 32));
    if (index < count) collect.send(0, { value: valueAt(index), from: id, index });
  }
  await snapshot.sync();

  samples.sort((a, b) => compare(a.value, b.value) || a.from - b.from || a.index - b.index);
  const chosen = Array.from(
    { length: samples.length && parts - 1 },
    (_, i) => samples[Math.floor(((i + 1) * samples.length) / parts)],
  );
  const splitters = codec.array(sample);
  const bytes = await object.broadcast(encoded(splitters, chosen));
  return decoded(splitters, bytes).map(({ value, from, index }) => ({
    value,
    index: from === id ? index : from < id ? 0 : count,
  }));
}
