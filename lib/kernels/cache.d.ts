// The types of what the build makes of assembly/cache.ts. `slots` is the address of the first of `count` slots, and `entry` that of a key and a value which only this rank uses.

export interface CacheKernels {
  /** Gives 1 if it has found the key, and has then written its value after it. */
  readonly get: (slots: number, count: number, entry: number) => number;
  /** Stores the entry, unless another rank is writing to its slot. */
  readonly set: (slots: number, count: number, entry: number) => void;
}

/** The compiled module, whose constants are those of assembly/widths.ts, in their order. */
export const wasm: string;
