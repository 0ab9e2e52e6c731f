// Searching and comparing bytes. Every search stops at a line feed or at a given end, and looks at most 16 bytes past that.
export const TAB: u32 = 9;
export const LINE_FEED: u32 = 10;
export const RETURN: u32 = 13;
export const SPACE: u32 = 32;

export function byteAt(at: u32): u32 {
  return load<u8>(at);
}

/** Copies some bytes, and up to 15 more. */
export function copyWithOverrun(to: u32, from: u32, length: u32): void {
  if (ASC_FEATURE_SIMD) {
    v128.store(to, v128.load(from, 0, 1), 0, 1);
    for (let i: u32 = 16; i < length; i += 16) v128.store(to + i, v128.load(from + i, 0, 1), 0, 1);
  } else for (let i: u32 = 0; i < length; i++) store<u8>(to + i, byteAt(from + i));
}

export function areEqual(a: u32, b: u32, length: u32): bool {
  let i: u32 = 0;
  if (ASC_FEATURE_SIMD) {
    for (; i < length; i += 16) {
      const differing = ~i8x16.bitmask(i8x16.eq(v128.load(a + i, 0, 1), v128.load(b + i, 0, 1)));
      if (<u32>ctz(differing) < min<u32>(16, length - i)) return false;
    }
  } else for (; i < length; i++) if (byteAt(a + i) !== byteAt(b + i)) return false;
  return true;
}

/** The address of the next byte that is `a`, `b` or `c`. If there is none before `end`, the result is at least `end`. */
export function findAny(at: u32, end: u32, a: u32, b: u32, c: u32): u32 {
  if (ASC_FEATURE_SIMD) {
    const as = i8x16.splat(<i8>a);
    const bs = i8x16.splat(<i8>b);
    const cs = i8x16.splat(<i8>c);
    for (; at < end; at += 16) {
      const bytes = v128.load(at, 0, 1);
      const found = i8x16.bitmask(
        v128.or(v128.or(i8x16.eq(bytes, as), i8x16.eq(bytes, bs)), i8x16.eq(bytes, cs)),
      );
      if (found !== 0) return at + ctz(found);
    }
  } else while (at < end && byteAt(at) !== a && byteAt(at) !== b && byteAt(at) !== c) at++;
  return at;
}

export function lineEnd(at: u32, end: u32): u32 {
  return findAny(at, end, LINE_FEED, LINE_FEED, LINE_FEED);
}

function threeBytesAt(at: u32): u32 {
  return (byteAt(at) << 16) | (byteAt(at + 1) << 8) | byteAt(at + 2);
}

/** Whether UTF-8's byte-order mark is at an address. In files that were concatenated it can start any line. */
export function isBom(at: u32): bool {
  return (load<u32>(at, 0, 1) & 0xffffff) === 0xbfbbef;
}

/** The length of the character at an address if `String.prototype.trim` removes it, and otherwise 0. */
function blankLength(at: u32): u32 {
  const first = byteAt(at);
  if (first < 0xc2) return <u32>(first === SPACE || first - TAB <= RETURN - TAB);
  const bytes = threeBytesAt(at);
  if (bytes >>> 8 === 0xc2a0) return 2;
  const isPunctuation = bytes - 0xe28080 <= 10 || bytes - 0xe280a8 <= 1 || bytes === 0xe280af;
  const isOther = bytes === 0xe19a80 || bytes === 0xe2819f || bytes === 0xe38080 || bytes === 0xefbbbf;
  return isPunctuation || isOther ? 3 : 0;
}

/** The address after the white space that some bytes start with. */
export function trimStart(at: u32, end: u32): u32 {
  for (let length: u32; at < end && (length = blankLength(at)) > 0 && at + length <= end;) at += length;
  return at;
}

/** The address of the white space that some bytes end in. */
export function trimEnd(start: u32, end: u32): u32 {
  while (end > start) {
    let last = end - 1;
    while (last > start && (byteAt(last) & 0xc0) === 0x80 && end - last < 3) last--;
    if (blankLength(last) !== end - last) break;
    end = last;
  }
  return end;
}
