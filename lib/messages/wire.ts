/**
 * A frame is what one flush of one outbox sends: its length, then batches. A batch is a header, then consecutive
 * messages for one port. README.md draws both.
 */
export const FRAME_HEADER = 4;
/** In a frame's length word: the sender wants the receiver to pause. It is set as the frame leaves. */
export const PAUSE_BIT = 1 << 31;

/** Four times the sender's number for the port, plus an ordering, as an int32. Its complement means that a declaration follows the header. */
export const BATCH_PORT = 0;
/** The bytes of the messages, as a uint32. */
export const BATCH_LENGTH = 4;
/** How many messages, as a uint16. */
export const BATCH_COUNT = 8;
/** The tags of the port's two ledgers, as a uint16. */
export const BATCH_TAGS = 10;
export const BATCH_HEADER = 12;

/** The batch is handled after all earlier ones from its sender, unless an awaited one takes it along. */
export const IN_TURN = 0;
/** A pending handler may be waiting for the batch, so it may pass batches that wait for such handlers. */
export const AWAITED = 1;
/** A fence has promised that the batch comes after all earlier ones. */
export const FENCED = 2;
export type BatchOrdering = typeof IN_TURN | typeof AWAITED | typeof FENCED;

/** The most messages that a program commits at once. */
export const MAX_COMMIT = 0x1000;
/** A batch is closed when it has this many, and so always has room for as many more. */
export const MAX_BATCH_COUNT = 0x8000;

/** What a rank tells another about a port before its first message. */
export interface Declaration {
  /** The port's key, which is the same on all ranks. */
  readonly key: string;
  /** What kind of port it is. Ranks that differ here are misaligned. */
  readonly signature: string;
  /** The keys of the port's two ledgers. */
  readonly outer: string;
  readonly inner: string;
  /** A key that the ordered ports of one object share. It is empty for any other port. */
  readonly sequence: string;
}

export const DECLARATION_FIELDS = ['key', 'signature', 'outer', 'inner', 'sequence'] as const;
