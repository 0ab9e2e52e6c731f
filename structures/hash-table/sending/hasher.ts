import { type Rank, Writer } from '../../../lib/index.js';
import { type Region, Space } from '../../../lib/internal.js';
import { type RecordWidths, KEPT_BYTES, Router } from '../../batches/router.js';
import { memoise } from '../../memoise.js';
import type { Keys } from '../keys/keys.js';

/** A column of packed keys that have yet to be hashed, and a column of their payloads. */
export interface PackedColumns {
  readonly keys: Writer;
  readonly keyStart: number;
  readonly keyEnd: number;
  readonly payloads: Writer;
  readonly payloadStart: number;
  readonly payloadEnd: number;
  readonly count: number;
  readonly format: RecordWidths;
  /** Each key's rank, if the user's function has chosen them. */
  readonly owners: number[] | undefined;
}

/** Hashes keys, one or a batch at a time, for all of a rank's tables. */
export class Hasher {
  static readonly of = memoise((rank: Rank) => new Hasher(rank));
  readonly router: Router;
  readonly space: Space;
  /** Holds the rank of the key that was packed last, and then that key. */
  private one: Region;
  private oneKey = new Writer();
  private keyBytes = 0;
  private readonly spare: Writer[] = [];

  private constructor(
    rank: Rank,
    private readonly ranks = rank.size,
  ) {
    this.space = (this.router = Router.of(rank)).space;
    this.one = this.space.allocate(0);
  }

  /** Where the key that was packed last lies in the space. */
  get keyAt(): number {
    return this.one.at + 4;
  }

  get keyEnd(): number {
    return this.keyAt + this.keyBytes;
  }

  /** Lends a writer for a batch, so that a table has no buffer of its own while it sends nothing. */
  takeWriter(): Writer {
    return this.spare.pop() ?? new Writer();
  }

  giveWriter(writer: Writer): void {
    writer.offset = 0;
    if (writer.capacity <= KEPT_BYTES) this.spare.push(writer);
  }

  /** Throws if a key does not fit. */
  check<K>(keys: Keys<K>, key: K): void {
    if (this.oneKey.capacity > KEPT_BYTES) this.oneKey = new Writer();
    this.oneKey.offset = 0;
    keys.write(this.oneKey, key);
  }

  /** Packs and hashes one key, and gives the rank that its hash chooses. @param format Any with the key's width. */
  pack<K>(keys: Keys<K>, format: RecordWidths, key: K): number {
    this.check(keys, key);
    this.hashOf(format, this.oneKey, 0, this.oneKey.offset);
    return this.space.words[this.one.at >> 2];
  }

  /** Hashes one key that has been written, and gives its hash. */
  hashOf(format: RecordWidths, source: Writer, start: number, end: number): number {
    const { space } = this;
    const { at } = (this.one = space.atLeast(this.one, 4 + (this.keyBytes = end - start)));
    space.copyIn(source, start, end, at + 4);
    format.kernelsOn(space).hash(at + 4, this.keyEnd, this.ranks, at);
    return space.words[(at >> 2) + 1];
  }

  /** Gives the router a batch, with its keys hashed. */
  load({
    keys,
    keyStart,
    keyEnd,
    payloads,
    payloadStart,
    payloadEnd,
    count,
    format,
    owners,
  }: PackedColumns): void {
    const { router, space } = this;
    router.begin(format, count, keyEnd - keyStart, payloadEnd - payloadStart);
    space.copyIn(keys, keyStart, keyEnd, router.keys);
    space.copyIn(payloads, payloadStart, payloadEnd, router.payloads);
    format.kernelsOn(space).hash(router.keys, router.payloads, this.ranks, router.owners);
    if (owners !== undefined)
      for (let i = 0; i < count; i++) space.words[(router.owners >> 2) + i] = owners[i];
  }
}
