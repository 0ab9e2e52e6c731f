// The types of what the build makes of assembly/table.ts. Every argument that is not a count or a width is an address. layout.ts has the rest.

export interface TableKernels {
  /** Completes some packed keys with their hashes, and writes the rank that each falls to into the words at `owners`. */
  hash(start: number, end: number, ranks: number, owners: number): void;
  /** Joins each of a batch's hashed keys with its payload, in a share of its owner. */
  route(batch: number): void;
  /** Appends inserts to their logs, and gives the address of the first for which its log has no room, or else `end`. */
  log(header: number, start: number, end: number): number;
  /** Brings the slots of up to a block of records into the cache. */
  prefetch(header: number, start: number, end: number, payloadWidth: number): number;
  prefetchRange(start: number, end: number): number;
  /** Where a block of inserts ends, which is at `end` at the latest. */
  blockEnd(start: number, end: number): number;
  /**
   * Finds or adds the keys of up to a block of inserts, and gives how many it has taken. A new key gets its value if that has a fixed
   * width. For every other insert it lists a pair of words: the addresses of the slot's value and of the incoming one.
   * @param stopsAtNew 1 to stop after a key that is new.
   */
  place(header: number, start: number, end: number, lists: number, stopsAtNew: number): number;
  /**
   * For a block of inserts of fixed width, lists the pairs of those whose keys are quick to find, and gives their number. It lists the
   * others too.
   * @param isOneShard 1 if all the keys are known to belong to one shard.
   */
  sieve(header: number, start: number, end: number, lists: number, isOneShard: number): number;
  /** Once those pairs are merged, moves the other inserts to the block's end, and gives where they start. */
  gatherOthers(lists: number, count: number, end: number): number;
  /** Merges one field of each pair's values. Gives the address of the pair whose sum does not fit, or 0. */
  merge(pairs: number, count: number, offset: number, type: number, operation: number): number;
  /** Copies each pair's incoming value over the other. */
  replace(pairs: number, count: number): void;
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
}

/** Its constants are those of assembly/widths.ts, in their order. */
export const wasm: string;
