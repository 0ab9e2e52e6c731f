// The types of what the build makes of assembly/table.ts. Every argument that is not a count or a width is an address. layout.ts has the rest.

export interface TableKernels {
  /** Completes some packed keys with their hashes, and writes the rank that each falls to into the words at `owners`. */
  hash(start: number, end: number, ranks: number, owners: number): void;
  /** Replaces some indices of a global array, each a word, with their local ones, and writes their ranks into the words at `owners`. */
  locate(start: number, end: number, blockSize: number, ranks: number, owners: number): void;
  /** Joins each of a batch's hashed keys with its payload, in a share of its owner. */
  route(batch: number): void;
  /** Appends inserts to their logs, and gives the address of the first for which its log has no room, or else `end`. */
  log(header: number, start: number, end: number): number;
  /** Brings the slots of up to a block of records into the cache. */
  prefetch(header: number, start: number, end: number, payloadWidth: number): number;
  prefetchRange(start: number, end: number): number;
  /**
   * Finds or adds the keys of some inserts and merges their values, and gives the address that it has come to. A new key gets its value
   * if that has a fixed width. With `BY_CALLER` it returns whenever it has listed pairs. The header tells what it has done.
   * @param maySieve 1 if it may change the order of different keys within a block.
   * @param stopsAtNew 1 to stop after a key that is new.
   */
  insert(
    header: number,
    start: number,
    end: number,
    operation: number,
    locality: number,
    maySieve: number,
    stopsAtNew: number,
  ): number;
  /** Gives the slot of a record's key, or 0. */
  find(header: number, record: number): number;
  /** Adds a key that is not there, with a value of zeros. Gives its slot, or 0 if its shard is full. */
  add(header: number, record: number): number;
  remove(header: number, hash: number, slot: number): void;
  /** Fills with zeros, which JavaScript does to shared memory only an element at a time. */
  clear(start: number, bytes: number): void;
  /** Writes two words at `counts`: how many of a shard's slots have `bit` in their first word, and the bytes of their keys of varying width. */
  census(shard: number, bit: number, counts: number): void;
  /**
   * Copies the entries of a shard to the shard `high` if their hash has `bit`, and otherwise to `low`. Both must have room.
   * @param list Room for the addresses of a block of slots.
   */
  rebuild(from: number, low: number, high: number, bit: number, list: number): void;
  /**
   * Writes an entry of a multimap for each key of one record or more, and gives where those end. It leaves their number at `work`.
   * @param work `GROUPING_BYTES` for each record.
   */
  groupRecords(start: number, end: number, work: number, out: number): number;
  /** Like `groupRecords`, for entries, of which several may have one key. */
  groupEntries(start: number, end: number, work: number, out: number): number;
}

/** The compiled module, whose constants are those of assembly/widths.ts, in their order. */
export const wasm: string;
