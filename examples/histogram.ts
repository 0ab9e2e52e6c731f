// A distributed structure with a cost model of its own: a histogram whose bins are spread over the ranks.
//
//   multipol run examples/histogram.ts [SAMPLES [BINS]]
//
// To fit the model, vary the two sizes independently, or their costs cannot be told apart:
//
//   for samples in 100000 1000000 4000000; do for bins in 1000 4000000 16000000; do
//     mprof run examples/histogram.ts $samples $bins --save runs.jsonl
//   done; done
//   mprof fit runs.jsonl --import -o model.json
//   mprof run examples/histogram.ts --model model.json
import {
  codec,
  DistributedObject,
  type Handler,
  type ObjectOptions,
  performanceInterface,
  type Rank,
  type Scope,
  Snapshot,
} from 'multipol';

// The runtime accounts for the messages, so these terms are only the work at their ends.
const costs = performanceInterface({
  module: 'Histogram',
  statistics: {
    samples: "samples counted in this rank's bins",
    queries: 'calls of quantiles',
    bins: 'bins on this rank',
  },
  terms: {
    sample: ({ samples }) => samples,
    bin: ({ queries, bins }) => queries * bins,
  },
  categories: { add: ['sample'], quantiles: ['bin'] },
});

export interface HistogramOptions extends ObjectOptions {
  /** Samples are whole numbers below this. */
  bins: number;
}

/** Counts how often each whole number occurs. Each rank has a block of consecutive bins. */
export class Histogram {
  private readonly bins: number;
  private readonly blockSize: number;
  private readonly firstBin: number;
  private readonly local: Float64Array;
  private readonly counts = { samples: 0, queries: 0 };
  private readonly object: DistributedObject;
  private readonly snapshot: Snapshot;
  private readonly increment: Handler<number>;

  /** Every rank constructs it, in the same order or under the same name. */
  constructor(parent: Scope, options: HistogramOptions) {
    const { rank } = parent;
    const { bins } = options;
    if (!Number.isInteger(bins) || bins < 1) throw new RangeError(`A histogram cannot have ${bins} bins`);
    this.bins = bins;
    this.blockSize = Math.ceil(bins / rank.size);
    this.firstBin = Math.min(rank.id * this.blockSize, bins);
    this.local = new Float64Array(Math.min(this.blockSize, bins - this.firstBin));

    // With the size in the kind, ranks that disagree on it get an error in place of wrong counts.
    this.object = new DistributedObject(parent, `Histogram(${bins})`, options, ['bins']);
    this.snapshot = new Snapshot(this.object);
    this.increment = this.object.handler(
      codec.u32,
      (index) => {
        this.local[index]++;
        this.counts.samples++;
      },
      { snapshot: this.snapshot, category: 'add' },
    );
    this.object.account(costs, () => ({ ...this.counts, bins: this.local.length }));
  }

  /** One-way. Counts a sample. */
  add(sample: number): void {
    if (!Number.isInteger(sample) || sample < 0 || sample >= this.bins) {
      throw new RangeError(`${sample} is not a whole number below ${this.bins}`);
    }
    this.increment.send(Math.floor(sample / this.blockSize), sample % this.blockSize);
  }

  /**
   * Collective. For each fraction from 0 to 1, the least sample that at least that fraction of all do not exceed, or
   * `Infinity` if there is none. It covers every sample that was added before the calls.
   */
  async quantiles(fractions: readonly number[]): Promise<number[]> {
    // A sync would let later samples change the bins after they have been totalled.
    await this.snapshot.freeze();
    this.counts.queries++;
    const { samples } = this.counts;
    const total = await this.object.allReduce(samples, (a, b) => a + b);
    const before = (await this.object.scan(samples, (a, b) => a + b)) - samples;
    const found = this.search(fractions.map((fraction) => Math.max(1, Math.ceil(fraction * total)) - before));
    await this.snapshot.unfreeze();
    return this.object.allReduce(found, (a, b) => a.map((bin, i) => Math.min(bin, b[i])));
  }

  /** Frees this rank's part. Call `rank.sync()` first. */
  dispose(): void {
    this.object.dispose();
  }

  /** For each n, the first bin by which this rank has n samples. One pass serves all, as the term `bin` assumes. */
  private search(targets: number[]): number[] {
    const found = targets.map(() => Infinity);
    const order = [...targets.keys()].sort((i, j) => targets[i] - targets[j]);
    for (let index = 0, seen = 0, next = 0; index < this.local.length; index++) {
      seen += this.local[index];
      while (next < order.length && targets[order[next]] <= seen)
        found[order[next++]] = this.firstBin + index;
    }
    return found;
  }
}

/** A hash of the index, so that the samples do not depend on the number of ranks. Squaring favours low bins. */
export function sampleAt(index: number, bins: number): number {
  return Math.floor(((Math.imul(index, 0x9e3779b1) >>> 0) / 2 ** 32) ** 2 * bins);
}

export default async function main(rank: Rank, args: string[]): Promise<number[]> {
  if (!args.every((arg) => /^[1-9]\d*$/.test(arg))) throw new Error('Usage: histogram.ts [SAMPLES [BINS]]');
  const [samples = 1_000_000, bins = 1_000_000] = args.map(Number);

  const histogram = new Histogram(rank, { bins });
  const share = Math.ceil((samples - rank.id) / rank.size);
  await rank.forEach(share, (i) => histogram.add(sampleAt(i * rank.size + rank.id, bins)));

  const quartiles = await histogram.quantiles([0.25, 0.5, 0.75]);
  if (rank.id === 0) console.log(`quartiles ${quartiles.join(' ')}`);
  return quartiles;
}
