import { type Rank, type Reader, Writer } from '../../../lib/index.js';
import { type Region, show, Space, tableKernelsOn, type TableKernels } from '../../../lib/internal.js';
import type { Keys } from '../keys/keys.js';

/** Memory beyond this is not kept for the next batch. */
const KEPT_BYTES = 2 ** 20;
/** A share is an owner, a count and a size. A tally is the last two. */
const [SHARE_BYTES, TALLY_BYTES] = [12, 8];

/** Records that have yet to be hashed. They lie in the writer, up to `end`. */
export interface Batch {
  readonly writer: Writer;
  readonly end: number;
  readonly count: number;
  readonly keyWidth: number;
  readonly payloadWidth: number;
  /** The rank of each, if the user's function has chosen them. */
  readonly owners: number[] | undefined;
}

/** Takes the records that go to one rank. They are valid during the call, which must not use the router. */
export type Deliver = (owner: number, source: Reader, start: number, end: number, count: number) => void;

const routers = new WeakMap<Rank, Router>();

/** Hashes batches and sorts them by owner, for all of a rank's tables. */
export class Router {
  readonly space: Space;
  /** Where the key that was packed last lies in the space. */
  keyAt = 0;
  keyEnd = 0;
  private kernels: TableKernels;
  private readonly tallies: Region;
  /** The owners of a batch's records, the records, the same sorted, and the shares. */
  private scratch: Region | undefined = undefined;
  private oneKey = new Writer();
  private readonly spare: Writer[] = [];

  private constructor(
    rank: Rank,
    private readonly ranks = rank.size,
  ) {
    this.space = new Space(rank.runtime.heaps, () => (this.kernels = tableKernelsOn(this.space.heap)));
    this.kernels = tableKernelsOn(this.space.heap);
    const { at, bytes } = (this.tallies = this.space.allocate(TALLY_BYTES * ranks));
    this.space.words.fill(0, at >> 2, (at + bytes) >> 2);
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

  /** The key that was packed last, at the reader's offset. */
  get packed(): Reader {
    this.space.reader.offset = this.keyAt;
    return this.space.reader;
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

  /** Packs and hashes one key, and gives the rank that its hash chooses. */
  pack<K>(keys: Keys<K>, key: K): number {
    this.check(keys, key);
    const { oneKey, space } = this;
    const { at } = (this.scratch = space.atLeast(this.scratch, 4 + oneKey.offset));
    this.keyAt = at + 4;
    this.keyEnd = at + 4 + oneKey.offset;
    space.copyIn(oneKey, 0, oneKey.offset, at + 4);
    this.kernels.hash(at + 4, 1, keys.width, 0, this.ranks, at);
    return space.words[at >> 2];
  }

  /** @param noted Is given the owner of each record. */
  route({ writer, end, count, keyWidth, payloadWidth, owners }: Batch, deliver: Deliver, noted?: Int32Array): void {
    const { space, ranks } = this;
    const isMixed = ranks > 1 && count > 1;
    const bytes = 4 * count + end + (isMixed ? end + SHARE_BYTES * Math.min(count, ranks) : 0);
    const scratch = (this.scratch = space.atLeast(this.scratch, bytes));
    const { words, reader } = space;
    const { kernels } = this;
    const records = scratch.at + 4 * count;
    const first = scratch.at >> 2;
    space.copyIn(writer, 0, end, records);
    kernels.hash(records, count, keyWidth, payloadWidth, ranks, scratch.at);
    if (owners !== undefined) for (let i = 0; i < count; i++) words[first + i] = owners[i];
    noted?.set(words.subarray(first, first + count));
    if (!isMixed) deliver(words[first], reader, records, records + end, count);
    else {
      const shares = records + 2 * end;
      let at = records + end;
      const owned = kernels.partition(records, count, keyWidth, payloadWidth, scratch.at, this.tallies.at, shares, at);
      for (let word = shares >> 2, left = owned; left > 0; left--, word += SHARE_BYTES >> 2)
        deliver(words[word], reader, at, (at += words[word + 2]), words[word + 1]);
    }
    if (scratch.bytes <= KEPT_BYTES) return;
    space.release(scratch);
    this.scratch = undefined;
  }
}
