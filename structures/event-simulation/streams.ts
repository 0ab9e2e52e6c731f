// A stream of random numbers for each entity. The generator is xoroshiro64**, by Blackman and Vigna, whose state of two words keeps a
// million streams in the cache. Two of its outputs make one number of 53 bits.
import { specialise } from '../../lib/index.js';

/** States are kept in pages of so many, each made when one of its entities first draws. */
const PAGE_BITS = 14;

function mix(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

type Pages = (Int32Array | undefined)[];

function drawCode(pages: Pages, pageBits: number, begin: (index: number, entity: number) => Int32Array, drawn: Float64Array) {
  return (index: number, entity: number): void => {
    const at = (index & ((1 << pageBits) - 1)) << 1;
    let page = pages[index >> pageBits];
    if (page === undefined || (page[at] | page[at + 1]) === 0) page = begin(index, entity);
    let a = page[at];
    let b = page[at + 1] ^ a;
    const high = Math.imul(a, 0x9e3779bb);
    a = ((a << 26) | (a >>> 6)) ^ b ^ (b << 9);
    b = ((b << 13) | (b >>> 19)) ^ a;
    const low = Math.imul(a, 0x9e3779bb);
    page[at] = ((a << 26) | (a >>> 6)) ^ b ^ (b << 9);
    page[at + 1] = (b << 13) | (b >>> 19);
    drawn[0] =
      (Math.imul((high << 5) | (high >>> 27), 5) >>> 0) * 2 ** -32 +
      (Math.imul((low << 5) | (low >>> 27), 5) >>> 11) * 2 ** -53;
  };
}

/** The streams of one rank's entities, by their places among those. A state of two zeros, which the generator never has, has not begun. */
export class Streams {
  /** `draw` leaves its number here. V8 would allocate one that a function returns, unless it has inlined that. */
  readonly drawn = new Float64Array(1);
  readonly draw: (index: number, entity: number) => void;
  private readonly pages: Pages;

  constructor(
    private readonly count: number,
    seed: number,
  ) {
    this.pages = new Array<undefined>(Math.ceil(count / 2 ** PAGE_BITS)).fill(undefined);
    const first = mix((seed | 0) + 0x9e3779b9);
    const second = mix(first ^ mix((seed / 2 ** 32) | 0) ^ 0x7f4a7c15);
    const begin = (index: number, entity: number): Int32Array => {
      const a = mix(mix(entity ^ first) + second);
      return this.set(index, a, mix(mix(entity + second) ^ first) || Number(a === 0));
    };
    this.draw = specialise(drawCode)(this.pages, PAGE_BITS, begin, this.drawn);
  }

  /** Gives `undefined` for a stream that has not begun. */
  get(index: number): [number, number] | undefined {
    const [page, at] = [this.pages[index >> PAGE_BITS], 2 * (index % 2 ** PAGE_BITS)];
    return page === undefined || (page[at] | page[at + 1]) === 0 ? undefined : [page[at], page[at + 1]];
  }

  /** Gives the page. */
  set(index: number, a: number, b: number): Int32Array {
    const page = (this.pages[index >> PAGE_BITS] ??= new Int32Array(2 * Math.min(this.count, 2 ** PAGE_BITS)));
    const at = (index & ((1 << PAGE_BITS) - 1)) << 1;
    page[at] = a;
    page[at + 1] = b;
    return page;
  }

  get areUnused(): boolean {
    return this.pages.every((page) => page === undefined);
  }
}
