// The types of what the build makes of assembly/table.ts. Every argument that is not a count or a width is an address. layout.ts has the rest.

export interface TableKernels {
  /** Completes a packed key with its hash, and gives the rank that it falls to. */
  hash(key: number, ranks: number): number;
  /**
   * Hashes a batch's keys, and joins each with its payload in a share of the rank that it goes to.
   * @param owners `GIVEN_OWNERS`, `NOTED_OWNERS` or 0.
   */
  route(batch: number, owners: number): void;
  /** Appends inserts to their logs, and gives the address of the first for which its log has no room, or else `end`. */
  log(header: number, start: number, end: number): number;
  /** Brings the slots of up to `most` records into the cache. */
  prefetch(header: number, start: number, end: number, most: number, payloadWidth: number): number;
  prefetchRange(start: number, end: number): number;
  /**
   * Finds or adds the keys of up to `most` inserts, and gives how many it has taken. A new key gets its value if that has a fixed width.
   * For every other insert it lists a pair of words at `pairs`: the addresses of the slot's value and of the incoming one.
   * @param pairs It has room for three words for each insert of a block.
   * @param stopsAtNew 1 to stop after a key that is new.
   * @param isOneShard 1 if all the keys are known to belong to one shard.
   */
  place(header: number, start: number, end: number, most: number, pairs: number, stopsAtNew: number, isOneShard: number): number;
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
export function twin(buffer: ArrayBufferLike, constants: number[]): TableKernels;
