export interface Input {
  count: number;
  keys: number;
  crowded?: boolean;
}

export const keyOf = (i: number, keys: number): number => (Math.imul(i, 0x9e3779b1) >>> 2) % keys;

/** A number from 1 to `keys`. Their frequencies fall as in Zipf's law. */
export function skewedKeyOf(i: number, keys: number): number {
  const mixed = Math.imul(i ^ (i >>> 15), 0x21f0aaad);
  return Math.floor(keys ** ((Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 0) / 2 ** 32));
}

/** The skewed keys from `first` up to `end`, drawn beforehand. */
export const skewedKeys = (first: number, end: number, keys: number): Int32Array =>
  new Int32Array(end - first).map((_, i) => skewedKeyOf(first + i, keys));

export function checksum(entries: Iterable<[number, number]>): number {
  let total = 0;
  for (const [key, value] of entries) total += key * value;
  return total;
}

/** It depends on every letter of every key. */
export function textChecksum(entries: Iterable<[string, number]>): number {
  let total = 0;
  for (const [key, value] of entries)
    total += value * [...key].reduce((sum, letter) => (31 * sum + letter.charCodeAt(0)) % 65521, 0);
  return total;
}

/** The words from `first` up to `end` of a text in which their frequencies fall as in Zipf's law. Each is followed by a space. */
export function text(first: number, end: number, vocabulary: number): Buffer {
  const bytes = Buffer.alloc(9 * (end - first));
  let at = 0;
  for (let i = first; i < end; i++) {
    const word = skewedKeyOf(i, vocabulary);
    for (let rest = word; rest > 0; rest = Math.floor(rest / 26)) bytes[at++] = 97 + (rest % 26);
    for (let more = 1 + (word % 3); more > 0; more--) bytes[at++] = 97 + more;
    bytes[at++] = 32;
  }
  return bytes.subarray(0, at);
}
