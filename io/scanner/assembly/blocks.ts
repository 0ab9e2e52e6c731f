// Most cells have no quotes and need no trimming. The ends of those are found for a block of bytes at once, as bits.
import { DELIMITER, QUOTE } from '../layout';
import { LINE_FEED, RETURN, SPACE, TAB } from './bytes';

function bitsOf(a: v128, b: v128, c: v128, d: v128): u64 {
  const low: u32 = i8x16.bitmask(a) | (i8x16.bitmask(b) << 16);
  return ((<u64>(i8x16.bitmask(c) | (i8x16.bitmask(d) << 16))) << 32) | low;
}

function either(bytes: v128, a: v128, b: v128): v128 {
  return v128.or(i8x16.eq(bytes, a), i8x16.eq(bytes, b));
}

/** Marks white space, control characters, all that is not ASCII, and the byte `other`. */
function invisibleOr(bytes: v128, other: v128): v128 {
  return v128.or(i8x16.lt_s(bytes, i8x16.splat(<i8>SPACE + 1)), i8x16.eq(bytes, other));
}

/**
 * From a cell's start, gives a bit for the end of each cell up to the record's last, or up to one that must be looked at more closely.
 * The last may end at the carriage return before a line feed. Without vectors every cell is looked at closely.
 */
export function plainCellEnds(at: u32): u64 {
  if (ASC_FEATURE_SIMD) {
    const a = v128.load(at, 0, 1);
    const b = v128.load(at, 16, 1);
    const c = v128.load(at, 32, 1);
    const d = v128.load(at, 48, 1);
    const isSpaced = load<u32>(DELIMITER) === SPACE;
    const feed = i8x16.splat(<i8>LINE_FEED);
    const mark = v128.load8_splat(DELIMITER);
    const other = i8x16.splat(<i8>(isSpaced ? TAB : load<u32>(DELIMITER)));
    const quote = v128.load8_splat(QUOTE);
    const feeds = bitsOf(i8x16.eq(a, feed), i8x16.eq(b, feed), i8x16.eq(c, feed), i8x16.eq(d, feed));
    const ends =
      feeds |
      bitsOf(either(a, mark, other), either(b, mark, other), either(c, mark, other), either(d, mark, other));
    const odd =
      ~ends &
      bitsOf(invisibleOr(a, quote), invisibleOr(b, quote), invisibleOr(c, quote), invisibleOr(d, quote));
    const starts = (ends << 1) | 1;
    const doubts = isSpaced ? odd | (starts & ends) : odd & (starts | (ends >>> 1));
    const inRecord = feeds ^ (feeds - 1);
    const doubt = doubts & -doubts & inRecord;
    const sure = ends & inRecord & (doubt - 1);
    if ((doubt & ~(odd << 1)) === 0) return sure;
    return load<u16>(at + <u32>ctz(doubt), 0, 1) === 256 * LINE_FEED + RETURN ? sure | doubt : sure;
  }
  return 0;
}
