// Routing a list of indices to the owners of their elements. A record is a local index and a payload, each in whole
// words.
import type { Rank } from '../../lib/index.js';
import { show } from '../../lib/internal.js';
import { type Deliver, RecordWidths, Router } from '../batches/router.js';
import type { BlockCyclicLayout } from './layout.js';

/** The bytes of the records that are routed at a time. */
const BATCH_BYTES = 2 ** 16;

/** Writes the payloads of `count` items, from `first` on, into the router's column of payloads. */
export type FillPayloads = (router: Router, first: number, count: number) => void;

/** An array of 32-bit indices can be copied into the router's column as it is, once they are known to be in range. */
const isWords = (array: unknown): array is Uint32Array =>
  array instanceof Uint32Array || array instanceof Int32Array;

/** Checks 32-bit indices with one comparison each, which is faster than `layout.check`. */
function areWordsBelow(words: Uint32Array, limit: number): boolean {
  let i = 0;
  while (
    i + 3 < words.length &&
    words[i] < limit &&
    words[i + 1] < limit &&
    words[i + 2] < limit &&
    words[i + 3] < limit
  )
    i += 4;
  while (i < words.length && words[i] < limit) i++;
  return i === words.length;
}

/** Copies some elements of a typed array to an address of the router's space. */
export function copyElements(
  { space }: Router,
  array: Uint32Array | Float64Array,
  first: number,
  count: number,
  at: number,
): void {
  const width = array.BYTES_PER_ELEMENT;
  space.copyBytesIn(new Uint8Array(array.buffer, array.byteOffset + first * width, count * width), at);
}

/** Routes the items of bulk operations whose payloads have one width. */
export class IndexRouter {
  private readonly format: RecordWidths;

  constructor(
    private readonly rank: Rank,
    private readonly layout: BlockCyclicLayout,
    payloadWidth: number,
  ) {
    this.format = new RecordWidths(4, payloadWidth);
  }

  /** Calls `deliver` with each owner's records. It throws, before any call, if an index is out of range. */
  route(indices: ArrayLike<number>, fill: FillPayloads, deliver: Deliver): void {
    const { format } = this;
    const router = Router.of(this.rank);
    const most = Math.floor(BATCH_BYTES / (4 + format.payloadWidth));
    this.check(indices);
    for (let first = 0; first < indices.length; first += most) {
      const count = Math.min(most, indices.length - first);
      router.begin(format, count, 4 * count, format.payloadWidth * count);
      this.locate(router, indices, first, count);
      fill(router, first, count);
      router.route(format, deliver);
    }
  }

  private check(indices: ArrayLike<number>): void {
    const { layout } = this;
    if (typeof indices.length !== 'number')
      throw new TypeError(`Indices must be an array or a typed array, not ${show(indices)}`);
    if (isWords(indices)) {
      // As an unsigned word, a negative index is 2^31 or more.
      const limit = indices instanceof Int32Array ? Math.min(2 ** 31, layout.length) : layout.length;
      if (areWordsBelow(new Uint32Array(indices.buffer, indices.byteOffset, indices.length), limit)) return;
    }
    for (let i = 0; i < indices.length; i++) layout.check(indices[i]);
  }

  /** Fills the router's columns of owners and of local indices. */
  private locate(router: Router, indices: ArrayLike<number>, first: number, count: number): void {
    const { layout } = this;
    const { space, keys, payloads, owners } = router;
    const { words } = space;
    // The kernel takes only indices that fit a word.
    if (layout.length >= 2 ** 32) {
      for (let i = 0; i < count; i++) {
        words[(owners >> 2) + i] = layout.owner(indices[first + i]);
        words[(keys >> 2) + i] = layout.localIndex(indices[first + i]);
      }
      return;
    }
    if (isWords(indices)) copyElements(router, indices, first, count, keys);
    else for (let i = 0; i < count; i++) words[(keys >> 2) + i] = indices[first + i];
    const blockSize = Math.min(layout.blockSize, layout.length);
    this.format.kernelsOn(space).locate(keys, payloads, blockSize, this.rank.size, owners);
  }
}
