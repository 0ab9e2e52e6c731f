// The numbers that the sort's kernels and their callers agree on. Both compilers read this file. Places are in bytes.

/** A pass has up to 2 to this power buckets. The ends of more buckets would not fit the L1 cache. */
export const MAX_BITS = 11;

// The state of a radix sort. Only its size matters to a caller.
/** The least and the greatest key of the range, each an i64. */
export const LEAST = 0;
export const MOST = 8;
/** The addresses of all the records, of the range that is in hand, of how far its pass has come, and of the spare room. */
export const FIRST = 16;
export const LAST = 20;
export const START = 24;
export const END = 28;
export const CURSOR = 32;
export const ROOM = 36;
export const PASS = 40;
/** A record's bucket is its key less the least, shifted by so many bits. */
export const DIGIT_SHIFT = 44;
/** How many bytes of the stack are in use. */
export const DEPTH = 48;
/** A word for each bucket, and then the stack of ranges that are still to be sorted, each two addresses. */
export const ENDS = 64;
export const STACK = ENDS + (4 << MAX_BITS);
/** Seven passes of full width use up a key, and narrower ones leave fewer ranges for their bits. */
export const RADIX_BYTES = STACK + 8 * 7 * (1 << MAX_BITS);

/** A splitter is an i64, and then an f64: the index from which items with that very key come after it. */
export const SPLITTER_BYTES = 16;

/** The kinds of numbers. */
export const UNSIGNED = 0;
export const SIGNED = 1;
export const FLOATING = 2;
