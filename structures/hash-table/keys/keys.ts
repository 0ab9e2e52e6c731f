import type { Reader, Writer } from '../../../lib/index.js';

/**
 * Packs a table's keys into the form that records and slots share, so that an owner never hashes or decodes one. It is whole words, and
 * a kernel makes the first of them the hash. README.md has both layouts.
 */
export interface Keys<K> {
  /** The bytes of a packed key, or `VARIES`. */
  readonly width: number;
  /** Appends a key that has yet to be hashed, or throws if it does not fit. */
  readonly write: (writer: Writer, key: K) => void;
  /** Writes a key of fixed width without a cursor. */
  readonly store?: (view: DataView, at: number, key: K) => void;
  /** Appends a stretch of UTF-8 or of bytes as a key, if the keys are strings or bytes. */
  readonly writeSlice?: (writer: Writer, bytes: Uint8Array, start: number, end: number) => void;
  /** Decodes a key, and may move the reader. @param at Where the words after the hash start. */
  readonly unpack: (source: Reader, at: number, hash: number) => K;
}

/** The key of a record that has been hashed. */
export const keyOfRecord = <K>(keys: Keys<K>, source: Reader, at: number): K =>
  keys.unpack(source, at + 4, source.view.getInt32(at, true));

/** The bytes of a packed key of varying width, by its header. */
export const packedBytes = (header: number): number => (((header >>> 1) << (header & 1)) + 15) & ~7;
