import { Reader } from '../../lib/index.js';

/** A link has the number of a page in its high bits, and that of a word in so many low ones. */
const PAGE_BITS = 18;
const PAGE_WORDS = 2 ** PAGE_BITS;
const MAX_PAGES = 2 ** (32 - PAGE_BITS);

const ENDS = 256;
const BLOCK_WORDS = 1024;

export interface Page {
  readonly words: Int32Array;
  readonly reader: Reader;
}

/** A key's values: the link to the last, and how many there are. */
export type Chain = [last: number, count: number];

/** The index of the word that a link leads to in its page. */
export const wordOf = (link: number): number => link & (PAGE_WORDS - 1);

/**
 * One rank's values, each as its codec wrote it, after a link to the one before it with the same key. Nothing is ever moved or changed.
 *
 * The log has an end for each value of a hash's lowest bits, which also choose a table's shards. So the keys that an iteration comes to
 * together have their values close together, and grouping works in the cache.
 */
export class ValueLog {
  readonly pages: Page[] = [];
  /** For each end: the link that its next value gets, and how many words are left in its block. */
  private readonly ends = new Int32Array(2 * ENDS);
  /** How many words of the last page have been given out. */
  private used = 0;

  /** Appends the words from `start` up to `end`, and gives the link to them. */
  append(hash: number, previous: number, source: Int32Array, start: number, end: number): number {
    const { ends } = this;
    const at = 2 * (hash & (ENDS - 1));
    const length = 1 + end - start;
    if (ends[at + 1] < length) this.addBlock(at, length);
    const link = ends[at];
    const { words } = this.pageOf(link);
    const first = wordOf(link);
    ends[at] = link + length;
    ends[at + 1] -= length;
    words[first] = previous;
    for (let i = 1; i < length; i++) words[first + i] = source[start + i - 1];
    return link;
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

  /** Blocks are short at first, since a multimap may be small. A value that is longer than a page has one to itself. */
  private addBlock(at: number, least: number): void {
    const { pages } = this;
    const length = least * Math.ceil((pages.length > 1 ? BLOCK_WORDS : BLOCK_WORDS / 16) / least);
    if (pages.length === 0 || this.used + length > PAGE_WORDS) {
      if (pages.length === MAX_PAGES)
        throw new RangeError('A Multimap holds up to 16 GiB of values on each rank: use more ranks');
      const words = new Int32Array(Math.max(length, PAGE_WORDS));
      pages.push({ words, reader: new Reader(words.buffer) });
      this.used = 0;
    }
    this.ends[at] = ((pages.length - 1) << PAGE_BITS) | this.used;
    this.ends[at + 1] = length;
    this.used += length;
  }
}
