import { type Rank, type Reader, Writer } from '../../../lib/index.js';
import {
  BATCH_BYTES,
  TAIL_BYTES,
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
  show,
  Space,
  tableKernelsOn,
  type TableKernels,
  VARIES,
} from '../../../lib/internal.js';
import type { Keys } from '../keys/keys.js';

/** Memory beyond this is not kept for the next batch. */
const KEPT_BYTES = 2 ** 20;

/** The widths of some items, in bytes or `VARIES`, and where the router keeps the kernels for them. */
export interface Format {
  readonly keyWidth: number;
  readonly payloadWidth: number;
  made: { readonly heap: object; readonly kernels: TableKernels } | undefined;
}

export const formatOf = (keyWidth: number, payloadWidth: number): Format => ({
  keyWidth,
  payloadWidth,
  made: undefined,
});

/** A column of packed keys that have yet to be hashed, and a column of their payloads. */
export interface Batch {
  readonly keys: Writer;
  readonly keyStart: number;
  readonly keyEnd: number;
  readonly payloads: Writer;
  readonly payloadStart: number;
  readonly payloadEnd: number;
  readonly count: number;
  readonly format: Format;
  /** The rank of each, if the user's function has chosen them. */
  readonly owners: number[] | undefined;
}

/** Takes some records that go to one rank. They are valid during the call, which must not use the router. */
export type Deliver = (owner: number, source: Reader, start: number, end: number, count: number) => void;

const routers = new WeakMap<Rank, Router>();

/** Hashes batches and sorts them by owner, for all of a rank's tables. */
export class Router {
  readonly space: Space;
  /** The rank of the key that was packed last, and then that key. */
  private one: Region;
  private keyBytes = 0;
  /** A batch's header, and then the ranks' tails. */
  private readonly header: Region;
  /** A batch's three columns, and then its shares. */
  private scratch: Region | undefined = undefined;
  private oneKey = new Writer();
  private readonly spare: Writer[] = [];

  private constructor(
    rank: Rank,
    private readonly ranks = rank.size,
  ) {
    this.space = new Space(rank.runtime.heaps, () => this.describe(), BATCH_BYTES + TAIL_BYTES * ranks);
    this.header = this.space.allocate(BATCH_BYTES + TAIL_BYTES * ranks);
    this.one = this.space.allocate(0);
    this.describe();
  }

  static of(rank: Rank): Router {
    if (!routers.has(rank)) routers.set(rank, new Router(rank));
    return routers.get(rank) as Router;
  }

  /** Lends a writer for a batch, so that a table has no buffer of its own while it sends nothing. */
  takeWriter(): Writer {
    return this.spare.pop() ?? new Writer();
  }

  giveWriter(writer: Writer): void {
    writer.offset = 0;
    if (writer.capacity <= KEPT_BYTES) this.spare.push(writer);
  }

  /** Where the key that was packed last lies in the space. */
  get keyAt(): number {
    return this.one.at + 4;
  }

  get keyEnd(): number {
    return this.keyAt + this.keyBytes;
  }

  /** Throws if a key does not fit. */
  check<K>(keys: Keys<K>, key: K): void {
    if (this.oneKey.capacity > KEPT_BYTES) this.oneKey = new Writer();
    this.oneKey.offset = 0;
    keys.write(this.oneKey, key);
  }

  checkRank(rank: number): number {
    if (Number.isInteger(rank) && rank >= 0 && rank < this.ranks) return rank;
    throw new RangeError(`There is no rank ${show(rank)}: ranks go from 0 to ${this.ranks - 1}`);
  }

  /** Packs and hashes one key, and gives the rank that its hash chooses. @param format Any with the key's width. */
  pack<K>(keys: Keys<K>, format: Format, key: K): number {
    this.check(keys, key);
    const { oneKey, space } = this;
    const { at } = (this.one = space.atLeast(this.one, 4 + (this.keyBytes = oneKey.offset)));
    space.copyIn(oneKey, 0, oneKey.offset, at + 4);
    this.kernelsFor(format).hash(at + 4, this.keyEnd, this.ranks, at);
    return space.words[at >> 2];
  }

  /** @param noted Is given the owner of each item. */
  route(batch: Batch, deliver: Deliver, noted?: Int32Array): void {
    const { keyStart, keyEnd, payloadStart, payloadEnd, count, format, owners } = batch;
    const { space, ranks } = this;
    const bytes = keyEnd - keyStart + payloadEnd - payloadStart;
    const shareBytes = count === 1 ? 0 : this.shareBytesFor(format, bytes);
    // A share that is closed is at least half full, or the next has a record that would have made it so.
    const shares = count === 1 ? 0 : 2 * bytes + Math.min(count, ranks) * shareBytes + SHARE_RECORDS * count;
    const scratch = (this.scratch = space.atLeast(this.scratch, 4 * count + bytes + shares));
    const { words, reader } = space;
    const kernels = this.kernelsFor(format);
    const keys = scratch.at + 4 * count;
    const payloads = keys + keyEnd - keyStart;
    space.copyIn(batch.keys, keyStart, keyEnd, keys);
    space.copyIn(batch.payloads, payloadStart, payloadEnd, payloads);
    kernels.hash(keys, payloads, ranks, scratch.at);
    if (owners !== undefined) for (let i = 0; i < count; i++) words[(scratch.at >> 2) + i] = owners[i];
    noted?.set(words.subarray(scratch.at >> 2, keys >> 2));
    // The columns of one item are its record.
    if (count === 1) deliver(words[scratch.at >> 2], reader, keys, keys + bytes, 1);
    else {
      const header = this.header.at >> 2;
      words[header + (BATCH_KEYS >> 2)] = keys;
      words[header + (BATCH_PAYLOADS >> 2)] = payloads;
      words[header + (BATCH_OWNERS >> 2)] = scratch.at;
      words[header + (BATCH_FREE >> 2)] = keys + bytes;
      words[header + (BATCH_SHARE_BYTES >> 2)] = shareBytes;
      kernels.route(this.header.at);
      this.deliverShares(keys + bytes, words[header + (BATCH_FREE >> 2)], deliver);
    }
    if (scratch.bytes <= KEPT_BYTES) return;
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

  private kernelsFor(format: Format): TableKernels {
    const { heap } = this.space;
    if (format.made?.heap !== heap)
      format.made = { heap, kernels: tableKernelsOn(heap, format.keyWidth, format.payloadWidth) };
    return format.made.kernels;
  }

  /** Tells the kernel where everything is now. */
  private describe(): void {
    const { words } = this.space;
    const { at } = this.header;
    words.fill(0, at >> 2, (at + this.header.bytes) >> 2);
    words[(at + BATCH_TAILS) >> 2] = at + BATCH_BYTES;
  }
}
