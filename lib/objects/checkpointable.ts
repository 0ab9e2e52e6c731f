import type { Snapshot } from './snapshot.js';

/** How one rank's part of a structure is saved and loaded. Its contents are blocks of bytes, any of which any rank can load. */
export interface CheckpointPart {
  /** What the structure is, with its codecs. A checkpoint of another kind is refused. */
  readonly kind: string;
  /** The snapshot that is frozen while the blocks are taken. */
  readonly snapshot?: Snapshot;
  /**
   * For a structure that works by itself, and so cannot be frozen. Resolves when it has stopped on this rank, to a function that lets
   * it go on. What it has sent arrives before any block is taken.
   */
  pause?(): Promise<() => void>;
  /** Each block is written before the next is asked for, so they may share memory. About a megabyte is a good size. */
  save(): Iterable<Uint8Array>;
  /**
   * Is called on all ranks before any block is loaded, and may throw to refuse. Gives the function that takes a block, which is valid only
   * during the call, and sends its contents to where they now belong. A promise that it returns is awaited, and a sync follows.
   */
  beginLoad(): (block: Uint8Array) => unknown;
  /**
   * Is called on all ranks after that sync, and may call collectives. It resolves to why the blocks do not fit, if they do not.
   * @internal
   */
  finishLoad?(): Promise<string | undefined>;
}

/** What `saveCheckpoint` and `loadCheckpoint` take. */
export interface Checkpointable {
  /** Gives this rank's part. `saveCheckpoint` and `loadCheckpoint` call it once on each rank, and a program does not. */
  checkpointPart(): CheckpointPart;
}
