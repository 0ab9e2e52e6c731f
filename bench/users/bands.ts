// MinHash over runs of three words. Documents that are nearly alike very likely share a band, and others do not.
export const BANDS = 8;
const ROWS = 4;
const least = new Int32Array(BANDS * ROWS);
const SALTS = least.map((_, i) => Math.imul(2 * i + 1, 0x9e3779b1));

/** A whole number of 53 bits for each band. */
export function bandsOf(text: string): number[] {
  least.fill(2 ** 31 - 1);
  for (let at = 0, word = 0, last = 0, before = 0; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : 32;
    if (code !== 32) {
      word = Math.imul(word ^ code, 0x01000193);
      continue;
    }
    let run = (Math.imul(before, 0x85ebca6b) + Math.imul(last, 0xc2b2ae35) + word) | 0;
    run ^= run >>> 15;
    for (let i = 0; i < least.length; i++) least[i] = Math.min(least[i], Math.imul(run, SALTS[i]));
    before = last;
    last = word;
    word = 0;
  }
  return Array.from({ length: BANDS }, (_, band) => {
    let [low, high] = [band, band];
    for (let i = band * ROWS; i < (band + 1) * ROWS; i++) {
      low = Math.imul(low ^ least[i], 0x85ebca6b) ^ (low >>> 13);
      high = Math.imul(high + least[i], 0xc2b2ae35) ^ (high >>> 16);
    }
    return (high >>> 11) * 2 ** 32 + (low >>> 0);
  });
}
