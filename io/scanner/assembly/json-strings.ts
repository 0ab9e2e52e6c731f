// The strings of JSON.
import { byteAt, SPACE } from './bytes';

export const QUOTATION_MARK: u32 = 0x22;
const BACKSLASH: u32 = 0x5c;
const LETTER_U: u32 = 0x75;

/** Whether the string that `takeString` took last has escapes. */
export let hasEscapes = false;

/** The number that four hexadecimal digits spell, or -1. */
function hexAt(at: u32): i32 {
  let value = 0;
  for (let i: u32 = 0; i < 4; i++) {
    const digit = byteAt(at + i) - 0x30;
    const letter = (byteAt(at + i) | 0x20) - 0x61;
    if (digit > 9 && letter > 5) return -1;
    value = 16 * value + (digit <= 9 ? digit : letter + 10);
  }
  return value;
}

/** The byte that a backslash and this one stand for, or 0. */
function escaped(byte: u32): u32 {
  if (byte === QUOTATION_MARK || byte === BACKSLASH || byte === 0x2f) return byte;
  if (byte === 0x6e) return 10;
  if (byte === 0x74) return 9;
  if (byte === 0x72) return 13;
  return byte === 0x62 ? 8 : byte === 0x66 ? 12 : 0;
}

/** The address of the next quotation mark, backslash or control character. */
function findSpecial(at: u32): u32 {
  if (ASC_FEATURE_SIMD) {
    for (; ; at += 16) {
      const bytes = v128.load(at, 0, 1);
      // Flipping this bit makes the quotation mark the byte after the control characters.
      const isLow = i8x16.le_u(v128.xor(bytes, i8x16.splat(2)), i8x16.splat(<i8>SPACE));
      const found = i8x16.bitmask(v128.or(isLow, i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH))));
      if (found !== 0) return at + ctz(found);
    }
  }
  while (byteAt(at) >= SPACE && byteAt(at) !== QUOTATION_MARK && byteAt(at) !== BACKSLASH) at++;
  return at;
}

/** Checks a string, starting after its opening quotation mark. Gives the address after the closing one, or 0 if the string is invalid. */
export function takeString(at: u32): u32 {
  hasEscapes = false;
  for (at = findSpecial(at); byteAt(at) !== QUOTATION_MARK; at = findSpecial(at)) {
    if (byteAt(at) !== BACKSLASH) return 0;
    const isCode = byteAt(at + 1) === LETTER_U;
    if (isCode ? hexAt(at + 2) < 0 : escaped(byteAt(at + 1)) === 0) return 0;
    hasEscapes = true;
    at += isCode ? 6 : 2;
  }
  return at + 1;
}

/** Writes a code point as UTF-8, and a lone surrogate as if it were one. Gives the address after it. */
function putCodePoint(to: u32, point: u32): u32 {
  const following = <u32>(point >= 0x80) + <u32>(point >= 0x800) + <u32>(point >= 0x10000);
  store<u8>(to, following === 0 ? point : (0xff80 >>> following) | (point >>> (6 * following)));
  for (let i: u32 = 1; i <= following; i++)
    store<u8>(to + i, 0x80 | ((point >>> (6 * (following - i))) & 0x3f));
  return to + 1 + following;
}

/** Undoes the escapes of a string that has been checked, where it lies. Gives its new end. */
export function unescape(at: u32, end: u32): u32 {
  let to = at;
  while (at < end) {
    if (byteAt(at) !== BACKSLASH) store<u8>(to++, byteAt(at++));
    else if (byteAt(at + 1) !== LETTER_U) {
      store<u8>(to++, escaped(byteAt(at + 1)));
      at += 2;
    } else {
      let point = hexAt(at + 2);
      at += 6;
      const mayPair = point >> 10 === 0x36 && byteAt(at) === BACKSLASH && byteAt(at + 1) === LETTER_U;
      if (mayPair && hexAt(at + 2) >> 10 === 0x37) {
        point = 0x10000 + ((point & 0x3ff) << 10) + (hexAt(at + 2) & 0x3ff);
        at += 6;
      }
      to = putCodePoint(to, point);
    }
  }
  return to;
}
