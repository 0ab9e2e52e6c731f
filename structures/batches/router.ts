import type { Rank, Reader } from '../../lib/index.js';
import {
  BATCH_BYTES,
  BATCH_FREE,
  BATCH_KEYS,
  BATCH_OWNERS,
  BATCH_PAYLOADS,
  BATCH_SHARE_BYTES,
  BATCH_TAILS,
  MAX_BATCH_COUNT,
  type Region,
  SHARE_COUNT,
  SHARE_END,
  SHARE_LIMIT,
  SHARE_OWNER,
  SHARE_RECORDS,
  Space,
  type TableKernels,
  tableKernelsOn,
  TAIL_BYTES,
  VARIES,
} from '../../lib/internal.js';

/** Memory beyond this is not kept for the next batch. */
export const KEPT_BYTES = 2 ** 21;

/** The widths of some items, in bytes or `VARIES`. */
export class Format {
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

const routers = new WeakMap<Rank, Router>();

/**
 * Joins the keys and the payloads of a batch into records, and sorts those by owner, for all of a rank's structures. A caller begins a
 * batch, fills its three columns, and routes it.
 */
export class Router {
  readonly space: Space;
  /** The addresses of the batch's columns, which follow each other. An owner is a word. */
  owners = 0;
  keys = 0;
  payloads = 0;
  private end = 0;
  private shareBytes = 0;
  private readonly ranks: number;
  /** A batch's header, and then the ranks' tails. */
  private readonly header: Region;
  /** A batch's columns, and then its shares. */
  private scratch: Region | undefined = undefined;

  private constructor(private readonly rank: Rank) {
    const headerBytes = BATCH_BYTES + TAIL_BYTES * (this.ranks = rank.size);
    this.space = new Space(rank.runtime.heaps, () => this.describe(), headerBytes);
    this.header = this.space.allocate(headerBytes);
    this.describe();
  }

  static of(rank: Rank): Router {
    if (!routers.has(rank)) routers.set(rank, new Router(rank));
    return routers.get(rank) as Router;
  }

  /** Makes room for a batch. */
  begin(format: Format, count: number, keyBytes: number, payloadBytes: number): void {
    // Delivering would send the stages, which need the router too.
    this.rank.runtime.sender.stages.send();
    const bytes = keyBytes + payloadBytes;
    const shareBytes = (this.shareBytes = count === 1 ? 0 : this.shareBytesFor(format, bytes));
    // A share that is closed is at least half full, or the next has a record that would have made it so.
    const shares =
      count === 1 ? 0 : 2 * bytes + Math.min(count, this.ranks) * shareBytes + SHARE_RECORDS * count;
    this.owners = (this.scratch = this.space.atLeast(this.scratch, 4 * count + bytes + shares)).at;
    this.keys = this.owners + 4 * count;
    this.payloads = this.keys + keyBytes;
    this.end = this.keys + bytes;
  }

  route(format: Format, deliver: Deliver): void {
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
      words[header + (BATCH_SHARE_BYTES >> 2)] = this.shareBytes;
      format.kernelsOn(space).route(this.header.at);
      this.deliverShares(end, words[header + (BATCH_FREE >> 2)], deliver);
    }
    if (scratch === undefined || scratch.bytes <= KEPT_BYTES) return;
    space.release(scratch);
    this.scratch = undefined;
  }

  /** One share mostly takes all the records of its rank, and never more than a port does at once. */
  private shareBytesFor({ keyWidth, payloadWidth }: Format, bytes: number): number {
    const shortest = keyWidth === VARIES || payloadWidth === VARIES ? 8 : keyWidth + payloadWidth;
    return Math.min(MAX_BATCH_COUNT * shortest, (Math.ceil((1.125 * bytes) / this.ranks) + 3) & ~3);
  }

  private deliverShares(first: number, end: number, deliver: Deliver): void {
    const { words, reader } = this.space;
    for (let share = first; share < end; share = words[(share + SHARE_LIMIT) >> 2]) {
      const owner = words[(share + SHARE_OWNER) >> 2];
      deliver(
        owner,
        reader,
        share + SHARE_RECORDS,
        words[(share + SHARE_END) >> 2],
        words[(share + SHARE_COUNT) >> 2],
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
