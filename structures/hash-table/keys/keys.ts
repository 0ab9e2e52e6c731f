import type { Reader, Writer } from '../../../lib/index.js';

/**
 * Packs a table's keys into the form that messages and slots share, so that an owner never hashes or decodes one. It is whole words,
 * of which the first is the hash. README.md has both layouts.
 */
export interface Keys<K> {
  /** The bytes of a packed key, or 0 if they vary. */
  readonly width: number;
  /** Has the key that was packed last, up to its offset. */
  readonly packed: Writer;
  /** Gives the key's route: 32 bits that choose its rank, and say as little as they can of its hash. */
  readonly pack: (key: K) => number;
  /** @param at Where the words after the hash start. It may move the reader. */
  readonly unpack: (source: Reader, at: number, hash: number) => K;
  /** If the keys are 64-bit integers: their typed array, and `pack` for the two halves of one. */
  readonly halves?: { readonly arrayName: string; readonly pack: (low: number, high: number) => number };
  /** If the keys are strings or bytes: `pack` for a stretch of UTF-8 or of bytes. */
  readonly packSlice?: (bytes: Uint8Array, start: number, end: number) => number;
}

/** Adds a word to a hash. */
export function mix(hash: number, word: number): number {
  hash = Math.imul(hash ^ word, 0x9e3779b1);
  return hash ^ (hash >>> 15);
}

/** A one-to-one mapping in which each bit bears on all others. */
export function scramble(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

export function unscramble(x: number): number {
  x = Math.imul(x ^ (x >>> 15) ^ (x >>> 30), 0x97132227);
  x = Math.imul(x ^ (x >>> 15) ^ (x >>> 30), 0x333c4925);
  return x ^ (x >>> 16);
}

/** The bytes of a key of varying width from its header on, with the padding. */
export const recordBytes = (header: number): number => (((header >>> 1) << (header & 1)) + 7) & ~3;

/** The key that was packed last, as a key for a `Map`. */
export const packedText = <K>({ packed }: Keys<K>): string =>
  Buffer.from(packed.view.buffer, 0, packed.offset).toString('latin1');
