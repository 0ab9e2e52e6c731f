/** A number from 0 up to 1 that depends on its arguments alone, so that any rank can draw any part of an input. */
export function randomAt(seed: number, index: number, stream = 0): number {
  const mix = (state: number, word: number): number => {
    let x = Math.imul(state ^ word ^ (state >>> 16), 0x21f0aaad) + 0x9e3779b9;
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    return x ^ (x >>> 15);
  };
  return (mix(mix(mix(0x2545f491, seed), stream), index) >>> 0) / 2 ** 32;
}
