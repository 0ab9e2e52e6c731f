/** A small seeded generator: a Weyl sequence put through an avalanching mix. */
export class Random {
  private state: number;

  /** @param use Generators with one seed and different uses give unrelated sequences. */
  constructor(seed: number, use = '') {
    // Every bit of the seed counts, and near seeds give unrelated sequences.
    const [low, high] = new Int32Array(Float64Array.of(seed).buffer);
    this.state = high;
    this.state = (this.next() * 2 ** 32) ^ low;
    for (const letter of use) this.state = (this.next() * 2 ** 32) ^ letter.charCodeAt(0);
  }

  /** Draws a number from 0 up to 1. */
  next(): number {
    let x = (this.state = (this.state + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    return ((x ^ (x >>> 15)) >>> 0) / 2 ** 32;
  }

  /** Draws a number from `least` up to `most`, with every order of magnitude as likely as any other. */
  magnitude(least: number, most: number): number {
    return least * (most / least) ** this.next();
  }
}
