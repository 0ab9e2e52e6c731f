// Sending each edge to the ranks of its ends, sorted into buckets of nearby rows.
import { codec, type Reader } from '../../../lib/index.js';
import { Rounds } from '../../batches/rounds.js';
import { copyArray, type Words, type Workspace } from '../../batches/workspace.js';
import type { Partition } from '../partition.js';
import { type BuildContext, LABEL } from './context.js';
import { PAGE_EDGES, type EdgePage, KernelPage, type PagePool } from './pages.js';

/** Whose row gets an edge: that of its first end, of its second, or of both. */
export type Side = 'out' | 'in' | 'both';

/** By bucket and by sender, the pages of one side's edges. The first end of each is its row's position. */
export type Buckets = EdgePage[][][];

/** The bytes between the starts of two buckets' stages. With a power of two, all their next places would share a few sets of the cache. */
const STAGE_BYTES = 8 * PAGE_EDGES + 64;

/** Where edges gather until a bucket has a page of them. The workspace must not move while it is in use. */
class BucketStages {
  /** For each bucket, the addresses of its stage's next free place and of its last, for the kernel `stageEdges`. */
  readonly heads: Words;
  readonly edges: Words;
  /** How many bytes after an edge its weight is, or 0. */
  readonly weights: number;

  constructor(workspace: Workspace, buckets: number, isWeighted: boolean) {
    this.weights = isWeighted ? STAGE_BYTES * buckets : 0;
    this.edges = workspace.list((STAGE_BYTES * buckets + this.weights) / 4);
    this.heads = workspace.list(2 * buckets);
  }

  start(): void {
    const heads = this.heads.array;
    for (let i = 0; i < heads.length; i += 2) {
      heads[i] = this.edges.at + (STAGE_BYTES * i) / 2;
      heads[i + 1] = heads[i] + 8 * (PAGE_EDGES - 1);
    }
  }

  /** Empties a bucket's stage and gives its edges, which are valid until more are staged. */
  empty(bucket: number): EdgePage {
    const heads = this.heads.array;
    const start = this.edges.at + STAGE_BYTES * bucket;
    const count = (heads[2 * bucket] - start) / 8;
    heads[2 * bucket] = start;
    return {
      ends: new Int32Array(heads.buffer, start, 2 * count),
      weights: new Float64Array(heads.buffer, start + this.weights, this.weights && count),
    };
  }
}

export class EdgeRouter {
  /** For each side, the edges that have come to this rank. */
  readonly buckets: Buckets[];
  private readonly rounds: Rounds;
  private readonly firstBucket: number;

  constructor(
    private readonly context: BuildContext,
    private readonly partition: Partition,
    private readonly pages: PagePool,
    private readonly sides: readonly Side[],
  ) {
    const { id, size } = context.object.rank;
    const { owners, shift, firsts } = partition;
    const own = owners.filter((owner) => owner === id);
    this.firstBucket = firsts[id] >> shift;
    this.buckets = sides.map(() => Array.from(own, () => Array.from({ length: size }, () => [])));
    this.rounds = new Rounds(context.object, 'route', (reader, from) => this.receive(reader, from));
  }

  /**
   * Collective. Sends the edges of the given pages, and recycles the pages. Resolves when this rank has all its edges.
   * @param locate Replaces ends with their positions. It must not allocate in the workspace, which could move that.
   */
  async route(given: EdgePage[], locate: (ends: Words) => void, dropsLoops: boolean): Promise<void> {
    const { context, partition, pages, sides } = this;
    const { object, workspace } = context;
    const { shift, owners } = partition;
    const kernelPage = new KernelPage(workspace, pages.isWeighted);
    const stages = sides.map(() => new BucketStages(workspace, owners.length, pages.isWeighted));
    for (const some of stages) some.start();
    const { stageEdges } = workspace.kernels;
    await object.rank.forEach(given, (page) => {
      const ends = kernelPage.take(page);
      const { array, at: start, end } = ends;
      pages.recycle(page);
      locate(ends);
      for (let index = 0; index < sides.length; index++) {
        const [side, { heads, weights }] = [sides[index], stages[index]];
        const [step, skipsLoop] = [side === 'both' ? 4 : 8, dropsLoops ? 3 : side === 'both' ? 2 : 0];
        for (let at = side === 'in' ? start + 4 : start; ; at += step) {
          at = stageEdges(at, end, step, kernelPage.weights, shift, skipsLoop, heads.at, weights);
          if (at === end) break;
          this.flush(stages[index], index, array[(at - start) / 4] >> shift);
        }
      }
    });
    for (const [index, some] of stages.entries())
      await object.rank.forEach(owners.length, (bucket) => this.flush(some, index, bucket));
    workspace.release(kernelPage.words, ...stages.map(({ edges }) => edges));
    await this.rounds.end(LABEL);
  }

  private flush(stages: BucketStages, side: number, bucket: number): void {
    const { ends, weights } = stages.empty(bucket);
    if (ends.length === 0) return;
    const owner = this.partition.owners[bucket];
    if (owner === this.context.object.rank.id) {
      const page = this.addPage(side, bucket, owner, ends.length / 2);
      copyArray(ends, page.ends);
      if (weights.length > 0) copyArray(weights, page.weights);
      return;
    }
    const writer = this.rounds.begin(owner, 16 + ends.byteLength + weights.byteLength);
    codec.u32.write(writer, side);
    codec.u32.write(writer, bucket);
    codec.u32.write(writer, ends.length / 2);
    writer.appendArray(ends);
    if (weights.length > 0) writer.appendArray(weights);
    this.rounds.commit(writer);
  }

  private receive(reader: Reader, from: number): void {
    const { ends, weights } = this.addPage(
      codec.u32.read(reader),
      codec.u32.read(reader),
      from,
      codec.u32.read(reader),
    );
    reader.readInto(ends);
    if (weights.length > 0) reader.readInto(weights);
  }

  private addPage(side: number, bucket: number, from: number, edges: number): EdgePage {
    const page = this.pages.take(edges);
    this.buckets[side][bucket - this.firstBucket][from].push(page);
    return page;
  }
}
