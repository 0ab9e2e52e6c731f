// Sorting records by a key of one or two words, from its most significant bits on. It is stable.
import { specialise } from '../../lib/index.js';

/** Work that yields after each step, so that its rank can serve the others. */
export type Steps = Generator<undefined, void, undefined>;

/** Sorts the records from one index of `words` up to another. `spare` must have room for them. */
export type RadixSort = (words: Int32Array, start: number, end: number, spare: Int32Array) => Steps;

/** A record of one word is its key. In a longer one word 1 is the key's high half, and word 0 its low half. Both are signed. */
function radixCode(stride: number): RadixSort {
  const HIGH = stride === 1 ? 0 : 1;
  /** In words. A step takes so many, and a range of no more than `SHORT` is left to insertion. */
  const [STEP, SHORT] = [16384 * stride, 24 * stride];
  /** More buckets would have more ends than the nearest cache holds. */
  const MAX_BITS = 11;
  const ends = new Uint32Array(1 << MAX_BITS);
  /** The least and the greatest of one word. */
  const limits = new Int32Array(2);

  const findLimits = (words: Int32Array, start: number, end: number): void => {
    let [least, most] = [limits[0], limits[1]];
    for (let at = start; at < end; at += stride) {
      if (words[at] < least) least = words[at];
      if (words[at] > most) most = words[at];
    }
    limits[0] = least;
    limits[1] = most;
  };

  const count = (words: Int32Array, start: number, end: number, least: number, shift: number): void => {
    for (let at = start; at < end; at += stride) ends[(words[at] - least) >>> shift] += stride;
  };

  /** Turns the counts into places, and notes the buckets that need another pass. */
  const plan = (buckets: number, start: number, word: number, ranges: number[]): void => {
    for (let bucket = 0, at = 0; bucket < buckets; bucket++) {
      const length = ends[bucket];
      ends[bucket] = at;
      if (length > SHORT && word >= 0) ranges.push(start + at, start + at + length, word);
      at += length;
    }
  };

  const scatter = (
    words: Int32Array,
    start: number,
    end: number,
    word: number,
    least: number,
    shift: number,
    spare: Int32Array,
  ): void => {
    for (let at = start; at < end; at += stride) {
      const bucket = (words[at + word] - least) >>> shift;
      const to = ends[bucket];
      ends[bucket] = to + stride;
      spare[to] = words[at];
      if (stride > 1) spare[to + 1] = words[at + 1];
      if (stride > 2) {
        spare[to + 2] = words[at + 2];
        spare[to + 3] = words[at + 3];
      }
    }
  };

  /** Moves each record from `start` on back to its place, which is near. */
  const insert = (words: Int32Array, first: number, start: number, end: number): void => {
    for (let next = start; next < end; next += stride) {
      const low = words[next];
      const high = words[next + HIGH];
      const third = stride > 2 ? words[next + 2] : 0;
      const fourth = stride > 2 ? words[next + 3] : 0;
      let at = next;
      for (; at > first; at -= stride) {
        const before = words[at - stride + HIGH];
        if (before < high || (before === high && words[at - stride] <= low)) break;
        words[at] = words[at - stride];
        words[at + HIGH] = before;
        if (stride > 2) {
          words[at + 2] = words[at - 2];
          words[at + 3] = words[at - 1];
        }
      }
      words[at] = low;
      words[at + HIGH] = high;
      if (stride > 2) {
        words[at + 2] = third;
        words[at + 3] = fourth;
      }
    }
  };

  return function* (words, first, last, spare) {
    const ranges = last - first > SHORT ? [first, last, HIGH] : [];
    let work = 0;
    const isDue = (start: number, end: number): boolean =>
      (work += Math.min(STEP, end - start)) >= STEP && (work = 0) === 0;
    while (ranges.length > 0) {
      const word = ranges.pop() as number;
      const end = ranges.pop() as number;
      const start = ranges.pop() as number;
      limits[0] = limits[1] = words[start + word];
      for (let at = start; at < end; at += STEP) {
        findLimits(words, at + word, Math.min(end, at + STEP));
        if (isDue(at, end)) yield;
      }
      const least = limits[0];
      const spread = limits[1] - least;
      if (spread === 0) {
        if (word > 0) ranges.push(start, end, 0);
        continue;
      }
      // The digit is taken from the stretch of values that occur, in about as many buckets as there are records.
      const bits = Math.min(MAX_BITS, 32 - Math.clz32((end - start) / stride));
      const shift = Math.max(0, 32 - Math.clz32(spread) - bits);
      const buckets = (spread >>> shift) + 1;
      ends.fill(0, 0, buckets);
      for (let at = start; at < end; at += STEP) {
        count(words, at + word, Math.min(end, at + STEP), least, shift);
        if (isDue(at, end)) yield;
      }
      plan(buckets, start, shift > 0 ? word : word - 1, ranges);
      for (let at = start; at < end; at += STEP) {
        scatter(words, at, Math.min(end, at + STEP), word, least, shift, spare);
        if (isDue(at, end)) yield;
      }
      words.set(spare.subarray(0, end - start), start);
    }
    for (let at = first; at < last; at += STEP) {
      insert(words, first, at, Math.min(last, at + STEP));
      if (isDue(at, last)) yield;
    }
  };
}

/** Each sort needs one of its own. @param stride The words of a record: 1, 2 or 4. */
export const radixSortOf = (stride: number): RadixSort => specialise(radixCode, stride)(stride);
