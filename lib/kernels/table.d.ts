// The types of what the build makes of assembly/table.ts. Every argument that is not a count or a width is an address. layout.ts has the rest.

export interface TableKernels {
  /** Completes the keys of some records with their hashes, and writes the rank that each falls to into the words at `owners`. */
  hash(records: number, count: number, keyWidth: number, payloadWidth: number, ranks: number, owners: number): void;
  /**
   * Copies records to `sorted`, by owner, and gives how many owners occur. For each of those, in the same order, it writes three words
   * at `shares`: the owner, its number of records, and their bytes.
   * @param tallies Eight bytes of zeros for each rank, which it leaves as it found them.
   */
  partition(
    records: number,
    count: number,
    keyWidth: number,
    payloadWidth: number,
    owners: number,
    tallies: number,
    shares: number,
    sorted: number,
  ): number;
  /** Appends inserts to their logs, and gives the address of the first for which its log has no room, or else `end`. */
  log(header: number, start: number, end: number): number;
  /** Brings the slots of up to `most` records into the cache. */
  prefetch(header: number, start: number, end: number, most: number, payloadWidth: number): number;
  prefetchRange(start: number, end: number): number;
  /**
   * Finds or adds the keys of up to `most` inserts, and gives how many it has taken. A new key gets its value if that has a fixed width.
   * For every other insert it lists a pair of words at `pairs`: the addresses of the slot's value and of the incoming one.
   * @param stopsAtNew 1 to stop after a key that is new.
   */
  place(header: number, start: number, end: number, most: number, pairs: number, stopsAtNew: number): number;
  /** Merges one field of each pair's values. Gives the address of the pair whose sum does not fit, or 0. */
  merge(pairs: number, count: number, offset: number, type: number, operation: number): number;
  /** Copies each pair's incoming value over the other. */
  replace(pairs: number, count: number, width: number): void;
  /** Gives the slot of a record's key, or 0. */
  find(header: number, record: number): number;
  /** Adds a key that is not there, with a value of zeros. Gives its slot, or 0 if its shard is full. */
  add(header: number, record: number): number;
  remove(header: number, hash: number, slot: number): void;
  /** Writes the addresses of the slots that have entries at `list`, and gives their number. */
  occupied(start: number, end: number, slotWidth: number, list: number): number;
  /** Writes two words at `counts`: how many of a shard's slots have `bit` in their first word, and the bytes of their keys of varying width. */
  census(header: number, shard: number, bit: number, counts: number): void;
  /**
   * Copies the entries of a shard to the shard `high` if their hash has `bit`, and otherwise to `low`. Both must have room.
   * @param list Room for the addresses of a block of slots.
   */
  rebuild(header: number, from: number, low: number, high: number, bit: number, list: number): void;
}

export const wasm: string;
export function twin(buffer: ArrayBuffer): TableKernels;
