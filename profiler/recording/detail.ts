// What a rank records for a run's explanation. It is not stored. Times are in milliseconds from the rank's start.

export interface Place {
  readonly file: string;
  /** From 1, or 0 if it is not known. */
  readonly line: number;
}

/** A structure or a handler, at the line that made it. */
export interface Subject extends Place {
  readonly name: string;
  /** The name of its codec, or '' if that is not known. */
  readonly codec: string;
}

/** A function, where its source has it. */
export interface Frame extends Place {
  readonly name: string;
  /** `node` is Node's or V8's own, and counts to its caller. */
  readonly kind: 'program' | 'library' | 'profiler' | 'node' | 'gc' | 'idle';
  /** What it is a copy of the library's code for. */
  readonly subject?: Subject | undefined;
}

export interface Samples {
  readonly frames: Frame[];
  /** A tree of stacks, in which a caller comes before its callees. A root's caller is -1. */
  readonly stacks: { readonly caller: number; readonly frame: number }[];
  readonly times: number[];
  /** For each time, the stack then. */
  readonly taken: number[];
}

/** What ends a pause, if no rank does. A cause is a rank, or the complement of an index into this. */
export const OUTSIDE = ['timer', 'file', 'socket', 'next call', 'other ranks'] as const;

/**
 * A stretch in which a rank had nothing to do. One of no length marks a wait of `main` that another rank ended while background work
 * kept this one busy.
 */
export interface Pause {
  readonly start: number;
  readonly end: number;
  readonly cause: number;
  /** The index of the wait's call site, or -1. */
  readonly site: number;
  /** That wait was over before the next pause. */
  readonly isLast: boolean;
}

/** Where the program began some waits. */
export interface Site extends Place {
  readonly category: string;
  /** The library's function that it called. */
  readonly operation: string;
  count: number;
  /** How many of those began while another from here was under way. */
  overlapping: number;
  /** The time of its pauses that were too short to keep. */
  dropped: number;
}

/** The most frequent key among the operations that one rank's part of a table was sent. */
export interface KeyCount {
  readonly table: string;
  readonly key: string;
  readonly count: number;
  readonly total: number;
  /** A field of the stored format, which advice no longer reads. Only a run from a table with a combining cache has 'combine'. */
  readonly cure: 'combine' | 'none';
}

export interface Detail {
  /** The machine's monotonic clock at the start. */
  readonly origin: number;
  readonly samples: Samples;
  readonly pauses: Pause[];
  readonly sites: Site[];
  /** By the category of the handler or fiber. */
  readonly work: [category: string, milliseconds: number][];
  readonly traffic: [to: number, bytes: number][];
  readonly keys: KeyCount[];
  readonly structures: Subject[];
  /** For how long the rank could have run and had no core, for other reasons than V8's own threads. Only the sum over the ranks is meaningful. */
  readonly starved: number;
  readonly aggregation: number;
}

/** The categories of the waits in which all ranks take part. */
export const COLLECTIVES = new Set([
  'barrier',
  'build',
  'changed',
  'labels',
  'sync',
  'quiesce',
  'freeze',
  'unfreeze',
  'allReduce',
  'allGather',
  'broadcast',
  'scan',
  'replicate',
  'share',
  'run',
  'serve',
  'end of run',
]);
