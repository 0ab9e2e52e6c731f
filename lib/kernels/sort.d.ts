// The types of what the build makes of assembly/sort.ts. A record starts with its key, which has 4 or 8 bytes. sort-layout.ts has the rest.

export interface SortKernels {
  /** Turns numbers of a kind into their keys, in place, and back. */
  encode(start: number, end: number, kind: number): void;
  decode(start: number, end: number, kind: number): void;
  /**
   * Finds the bucket of each key. It adds the key's bytes to that bucket's word at `sizes`, and writes the word's address at `buckets`.
   * @param index That of the first key among the rank's items.
   * @param half A power of two. There are twice as many splitters less one, of which the last may be such that no key reaches them.
   */
  classify(
    start: number,
    end: number,
    index: number,
    splitters: number,
    half: number,
    buckets: number,
    sizes: number,
  ): void;
  /** Appends each key that has been classified at the address in its bucket's word. */
  scatter(start: number, end: number, buckets: number): void;
  /** Starts to sort some records. @param room The address of as many spare bytes. */
  beginRadix(state: number, start: number, end: number, room: number): void;
  /** Does a fraction of a millisecond of that work, and gives 0 when it is done. */
  stepRadix(state: number): number;
}

/** The compiled module, whose constants are those of assembly/widths.ts, in their order. */
export const wasm: string;
