import type { Rank, Reader } from '../../lib/index.js';
import {
  BATCH_BYTES,
  BATCH_FREE,
  BATCH_KEYS,
  BATCH_OWNERS,
  BATCH_PAYLOADS,
  BATCH_BUCKET_BYTES,
  BATCH_TAILS,
  MAX_BATCH_COUNT,
  type Region,
  BUCKET_COUNT,
  BUCKET_END,
  BUCKET_LIMIT,
  BUCKET_OWNER,
  BUCKET_RECORDS,
  Space,
  type TableKernels,
  tableKernelsOn,
  TAIL_BYTES,
  VARIES,
} from '../../lib/internal.js';
import { memoise } from '../memoise.js';

/** Memory beyond this is not kept for the next batch. */
export const KEPT_BYTES = 2 ** 21;

/** The widths of a record's key and payload, in bytes or `VARIES`. */
export class RecordWidths {
  private made: { readonly heap: object; readonly kernels: TableKernels } | undefined = undefined;

  constructor(
    readonly keyWidth: number,
    readonly payloadWidth: number,
  ) {}

  kernelsOn({ heap }: Space): TableKernels {
    if (this.made?.heap !== heap)
      this.made = { heap, kernels: tableKernelsOn(heap, this.keyWidth, this.payloadWidth) };
    return this.made.kernels;
  }
}

/** Takes some records that go to one rank. They are valid during the call, which must not use the router. */
export type Deliver = (owner: number, source: Reader, start: number, end: number, count: number) => void;

/**
 * Joins the keys and the payloads of a batch into records, and sorts those by owner, for all of a rank's structures. A caller begins a
 * batch, fills its three columns, and routes it.
 */
export class Router {
  static readonly of = memoise((rank: Rank) => new Router(rank));
  readonly space: Space;
  /** The addresses of the batch's columns, which follow each other. An owner is a word. */
  owners = 0;
  keys = 0;
  payloads = 0;
  private end = 0;
  private bucketBytes = 0;
  private readonly ranks: number;
  /** Holds a batch's header, and then the ranks' tails. */
  private readonly header: Region;
  /** Holds a batch's columns, and then its buckets. */
  private scratch: Region | undefined = undefined;

  private constructor(private readonly rank: Rank) {
    const headerBytes = BATCH_BYTES + TAIL_BYTES * (this.ranks = rank.size);
    this.space = new Space(rank.runtime.heaps, () => this.describe(), headerBytes);
    this.header = this.space.allocate(headerBytes);
    this.describe();
  }

  /** Makes room for a batch. */
  begin(format: RecordWidths, count: number, keyBytes: number, payloadBytes: number): void {
    // Delivering would send the stages, which need the router too.
    this.rank.runtime.sender.stages.send();
    const bytes = keyBytes + payloadBytes;
    const bucketBytes = (this.bucketBytes = count === 1 ? 0 : this.bucketBytesFor(format, bytes));
    // A bucket that is closed is at least half full, or the next has a record that would have made it so.
    const buckets =
      count === 1 ? 0 : 2 * bytes + Math.min(count, this.ranks) * bucketBytes + BUCKET_RECORDS * count;
    this.owners = (this.scratch = this.space.atLeast(this.scratch, 4 * count + bytes + buckets)).at;
    this.keys = this.owners + 4 * count;
    this.payloads = this.keys + keyBytes;
    this.end = this.keys + bytes;
  }

  route(format: RecordWidths, deliver: Deliver): void {
    const { space, owners, keys, end, scratch } = this;
    const { words, reader } = space;
    // The columns of one item are its record.
    if (keys - owners === 4) deliver(words[owners >> 2], reader, keys, end, 1);
    else {
      const header = this.header.at >> 2;
      words[header + (BATCH_KEYS >> 2)] = keys;
      words[header + (BATCH_PAYLOADS >> 2)] = this.payloads;
      words[header + (BATCH_OWNERS >> 2)] = owners;
      words[header + (BATCH_FREE >> 2)] = end;
      words[header + (BATCH_BUCKET_BYTES >> 2)] = this.bucketBytes;
      format.kernelsOn(space).route(this.header.at);
      this.deliverBuckets(end, words[header + (BATCH_FREE >> 2)], deliver);
    }
    if (scratch === undefined || scratch.bytes <= KEPT_BYTES) return;
    space.release(scratch);
    this.scratch = undefined;
  }

  /** One bucket mostly takes all the records of its rank, and never more than a port does at once. */
  private bucketBytesFor({ keyWidth, payloadWidth }: RecordWidths, bytes: number): number {
    const shortest = keyWidth === VARIES || payloadWidth === VARIES ? 8 : keyWidth + payloadWidth;
    return Math.min(MAX_BATCH_COUNT * shortest, (Math.ceil((1.125 * bytes) / this.ranks) + 3) & ~3);
  }

  private deliverBuckets(first: number, end: number, deliver: Deliver): void {
    const { words, reader } = this.space;
    for (let bucket = first; bucket < end; bucket = words[(bucket + BUCKET_LIMIT) >> 2]) {
      const owner = words[(bucket + BUCKET_OWNER) >> 2];
      deliver(
        owner,
        reader,
        bucket + BUCKET_RECORDS,
        words[(bucket + BUCKET_END) >> 2],
        words[(bucket + BUCKET_COUNT) >> 2],
      );
    }
  }

  /** Tells the kernel where everything is now. */
  private describe(): void {
    const { words } = this.space;
    const { at } = this.header;
    words.fill(0, at >> 2, (at + this.header.bytes) >> 2);
    words[(at + BATCH_TAILS) >> 2] = at + BATCH_BYTES;
  }
}
