// The numbers that the recurrence's kernel and its caller agree on. Both compilers read this file.

/** A step of the recurrence waits for a division, so several shifts cost little more than one. */
export const LANES = 8;

// Places in the memory, in bytes.
export const SHIFTS = 0;
export const SLOPES = 8 * LANES;
export const COUNTS = 16 * LANES;
export const ROWS = 20 * LANES;
export const ROW_BYTES = 16;
