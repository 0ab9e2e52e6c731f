import { inspect } from 'node:util';
import { checkInteger, show } from '../../lib/internal.js';

/** One owner's elements of a global range. They are consecutive in its local array, from `start` on. */
export interface LocalRange {
  readonly owner: number;
  readonly start: number;
  readonly count: number;
}

export function blockSizeOf(
  layout: 'block' | 'cyclic' | { blockSize: number },
  length: number,
  ranks: number,
): number {
  if (layout === 'block') return Math.ceil(length / ranks) || 1;
  if (layout === 'cyclic') return 1;
  if (layout?.blockSize === undefined)
    throw new TypeError(`layout is 'block', 'cyclic' or { blockSize }, not ${inspect(layout)}`);
  return checkInteger('blockSize', layout.blockSize, 1, 2 ** 32);
}

/** Blocks are dealt to the ranks in turn. Blocked and cyclic layouts are the two extremes of their size. */
export class BlockCyclicLayout {
  constructor(
    readonly length: number,
    readonly blockSize: number,
    private readonly ranks: number,
  ) {}

  check(index: number): number {
    if (Number.isInteger(index) && index >= 0 && index < this.length) return index;
    throw new RangeError(
      `The index ${show(index)} is out of range for a GlobalArray of length ${this.length}`,
    );
  }

  checkRange(start: number, count: number): void {
    checkInteger('The start of a range', start, 0, this.length);
    checkInteger(`The length of a range from ${start}`, count, 0, this.length - start);
  }

  owner(index: number): number {
    return Math.floor(index / this.blockSize) % this.ranks;
  }

  localIndex(index: number): number {
    const block = Math.floor(index / this.blockSize);
    return index - (block - Math.floor(block / this.ranks)) * this.blockSize;
  }

  globalIndex(owner: number, localIndex: number): number {
    const block = Math.floor(localIndex / this.blockSize);
    return localIndex + (block * (this.ranks - 1) + owner) * this.blockSize;
  }

  /** How many of the elements before `index` a rank has. */
  countBefore(owner: number, index: number): number {
    const { blockSize, ranks } = this;
    const rounds = Math.floor(index / (blockSize * ranks));
    return (
      rounds * blockSize + Math.max(0, Math.min(blockSize, index - (rounds * ranks + owner) * blockSize))
    );
  }

  /** Splits the range from `start` up to `end` by owner. */
  localRanges(start: number, end: number): LocalRange[] {
    const blocks = end > start ? Math.ceil(end / this.blockSize) - Math.floor(start / this.blockSize) : 0;
    const localRanges: LocalRange[] = [];
    for (let i = 0; i < Math.min(blocks, this.ranks); i++) {
      const owner = (this.owner(start) + i) % this.ranks;
      const first = this.countBefore(owner, start);
      localRanges.push({ owner, start: first, count: this.countBefore(owner, end) - first });
    }
    return localRanges;
  }

  /** Whether a local range is consecutive in the global array too. */
  isContiguous({ owner, start, count }: LocalRange): boolean {
    return this.globalIndex(owner, start + count - 1) - this.globalIndex(owner, start) === count - 1;
  }
}
