import { type Format, NEWLINE } from './formats.js';

/** What is read at a time. It is small enough that a function which takes it all at once leaves the rank responsive. */
export const CHUNK_BYTES = 2 ** 16;
export const MAX_RECORD = 2 ** 28;
export const TOO_LONG = `a record is longer than ${MAX_RECORD / 2 ** 20} MiB. Is a closing quote or a line end missing?`;

export const wholeLines = (bytes: Buffer): Buffer => bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1);

/** Turns consecutive pieces of a file, from the start of a record on, into chunks of whole records. */
export class Chunker<Head> {
  /** The bytes that it has been given and has not given back. */
  length = 0;
  private pieces: Buffer[] = [];
  /** It looks again only when it has twice as much, so that a long record does not take quadratic time. */
  private enough = 0;

  constructor(
    private readonly format: Format<Head>,
    private readonly head: Head,
  ) {}

  /** Gives the records that are now known to be whole, if there are any. */
  add(piece: Buffer): Buffer | undefined {
    this.pieces.push(piece);
    this.length += piece.length;
    if (this.length < this.enough) return undefined;
    const bytes = this.rest();
    const end = this.format.lastStart(wholeLines(bytes), this.head);
    this.pieces = end < bytes.length ? [bytes.subarray(end)] : [];
    this.length = bytes.length - end;
    this.enough = end === 0 ? 2 * this.length : 0;
    return end === 0 ? undefined : bytes.subarray(0, end);
  }

  /** At the end of the file, the last records. */
  rest(): Buffer {
    return this.pieces.length === 1 ? this.pieces[0] : Buffer.concat(this.pieces);
  }
}
