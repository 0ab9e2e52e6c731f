// A tag says when a piece of work began. It is one byte: a ledger's phase, then a mark of two bits.

/** The sync that is under way, or else the next one, waits for the work. */
export const OLD = 0;
/** The work began during a sync, and counts towards the next. */
export const LATE = 1;
/** The work began during a freeze. It counts towards the next sync, and is held until the freeze ends. */
export const FROZEN = 2;
/** The work counts as OLD. It began in a freeze while old async work was pending, which may or may not have caused it. */
export const JOINED = 3;
export type Mark = typeof OLD | typeof LATE | typeof FROZEN | typeof JOINED;

/** Phases wrap around, so that a tag fits in a byte. Ranks are never more than one phase apart. */
export const nextPhase = (phase: number): number => (phase + 1) & 63;

export const tagOf = (phase: number, mark: Mark): number => (phase << 2) | mark;
export const phaseOf = (tag: number): number => tag >> 2;
export const markOf = (tag: number): number => tag & 3;

/** Work is counted by the sync that waits for it, in as many buckets as keep those that can overlap apart. */
export const BUCKETS = 4;
/** LATE and FROZEN are the marks whose two bits differ. */
export const bucketOf = (tag: number): number => ((tag >> 2) + ((tag ^ (tag >> 1)) & 1)) & (BUCKETS - 1);
