import { Reader } from '../../lib/index.js';

/** A link has the number of a page in its high bits, and that of a word in so many low ones. */
const PAGE_BITS = 18;
const PAGE_WORDS = 2 ** PAGE_BITS;
const MAX_PAGES = 2 ** (32 - PAGE_BITS);

export interface Page {
  readonly words: Int32Array;
  readonly reader: Reader;
}

/** A key's values: the link to the last, and how many there are. */
export type Chain = [last: number, count: number];

/** The index of the word that a link leads to in its page. */
export const wordOf = (link: number): number => link & (PAGE_WORDS - 1);

/**
 * One rank's values in the order of their coming, each as its codec wrote it, after a link to the one before it with the same key. Adding
 * one so touches no memory but the log's end and the key's slot, and nothing is ever moved or changed.
 */
export class ValueLog {
  readonly pages: Page[] = [];
  private words: Int32Array = new Int32Array(0);
  private next = 0;

  /** Appends the words from `start` up to `end`, and gives the link to them. */
  append(previous: number, source: Int32Array, start: number, end: number): number {
    if (this.next + end - start >= this.words.length) this.addPage(1 + end - start);
    const { words, next } = this;
    words[next] = previous;
    for (let i = start; i < end; i++) words[next + 1 + i - start] = source[i];
    this.next = next + 1 + end - start;
    return ((this.pages.length - 1) << PAGE_BITS) | next;
  }

  /**
   * The links to the values of some chains, one chain after another and each in the order of their coming. It takes a step along each chain
   * in turn, so that their cache misses overlap.
   */
  linksOf(chains: Chain[]): Int32Array {
    const links = new Int32Array(chains.reduce((total, [, count]) => total + count, 0));
    const [places, starts] = [new Int32Array(chains.length), new Int32Array(chains.length)];
    for (let i = 0, end = 0; i < chains.length; i++) {
      starts[i] = end;
      links[(places[i] = (end += chains[i][1]) - 1)] = chains[i][0];
    }
    for (let left = chains.length; left > 0;) {
      let kept = 0;
      for (let i = 0; i < left; i++) {
        const place = places[i];
        if (place === starts[i]) continue;
        links[place - 1] = this.previous(links[place]);
        starts[kept] = starts[i];
        places[kept++] = place - 1;
      }
      left = kept;
    }
    return links;
  }

  pageOf(link: number): Page {
    return this.pages[link >>> PAGE_BITS];
  }

  private previous(link: number): number {
    return this.pageOf(link).words[wordOf(link)];
  }

  /** The first pages are small, since a multimap may be. A value that is longer than a page has one to itself. */
  private addPage(least: number): void {
    if (this.pages.length === MAX_PAGES)
      throw new RangeError('A Multimap holds up to 16 GiB of values on each rank: use more ranks');
    this.words = new Int32Array(Math.max(least, Math.min(PAGE_WORDS, 2 ** (10 + 2 * this.pages.length))));
    this.pages.push({ words: this.words, reader: new Reader(this.words.buffer) });
    this.next = 0;
  }
}
