// Decimal numbers, exactly as `Number` reads them. Where that is not certain the result is NaN, and JavaScript decides.
import { LANES, MAX_POWER, POWERS } from '../layout';
import { byteAt } from './bytes';

const PLUS: u32 = 0x2b;
const MINUS: u32 = 0x2d;
const ZERO: u32 = 0x30;
/** A number with this many digits always fits in 64 bits. */
const MAX_DIGITS: u32 = 19;

/** The digits that have been taken, as an integer. */
export let digits: u64 = 0;

/** Appends the digits at an address to `digits`, and gives the address after them. */
function takeDigits(at: u32, end: u32): u32 {
  let value = digits;
  for (; at < end; at++) {
    const digit = byteAt(at) - ZERO;
    if (digit > 9) break;
    value = 10 * value + digit;
  }
  digits = value;
  return at;
}

/** The upper half of a double's digits, so that the product of two halves is exact. */
function upperHalf(x: f64): f64 {
  const scaled = 134217729.0 * x;
  return scaled - (scaled - x);
}

/** What the rounding of `a * b` loses, by Dekker's method. */
function productError(a: f64, b: f64): f64 {
  const a1 = upperHalf(a);
  const b1 = upperHalf(b);
  return a1 * b1 - a * b + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
}

/**
 * Scales an integer that a double cannot hold. It works out the result and what rounding has taken from it, and adds the two. If a
 * slightly larger or smaller correction would round to another double, the number is too near a tie to be sure.
 */
function scaleLong(value: u64, power: f64, divides: bool): f64 {
  const upper = <f64>(<u32>(value >>> 32)) * 4294967296.0;
  const lower = <f64>(<u32>value);
  const high = upper + lower;
  const low = lower - (high - upper);
  const rounded = divides ? high / power : high * power;
  const correction = divides
    ? (high - rounded * power - productError(rounded, power) + low) / power
    : productError(high, power) + low * power;
  const result = rounded + 1.000000001 * correction;
  return result === rounded + 0.999999999 * correction ? result : NaN;
}

export function parseAnyDouble(at: u32, end: u32, decimal: u32): f64 {
  const sign = byteAt(at);
  const first = sign === MINUS || sign === PLUS ? at + 1 : at;
  let exponent = 0;
  digits = 0;
  at = takeDigits(first, end);
  let count = at - first;
  const isInteger = at === end;
  if (at < end && byteAt(at) === decimal) {
    const fraction = at + 1;
    at = takeDigits(fraction, end);
    count += at - fraction;
    exponent = fraction - at;
  }
  const value = digits;
  if (count - 1 >= MAX_DIGITS) return NaN;
  if (at < end) {
    const mark = byteAt(at + 1);
    const start = at + (mark === MINUS || mark === PLUS ? 2 : 1);
    digits = 0;
    if ((byteAt(at) | 0x20) !== 0x65 || end - start - 1 > 3 || takeDigits(start, end) !== end) return NaN;
    exponent += mark === MINUS ? -(<i32>digits) : <i32>digits;
  }
  if (abs(exponent) > MAX_POWER) return NaN;
  const power = load<f64>(8 * abs(exponent), POWERS);
  let result: f64;
  // JavaScript warns of an integer that loses digits.
  if (value >>> 53 !== 0) result = isInteger ? NaN : scaleLong(value, power, exponent < 0);
  else result = exponent < 0 ? <f64>(<i64>value) / power : <f64>(<i64>value) * power;
  return sign === MINUS ? -result : result;
}

/**
 * Takes up to 15 digits at once, with or without a decimal mark, since a loop over them would mispredict its end.
 * @param expectsMark A constant. With `false`, integers are faster, and a number with a mark goes to `parseAnyDouble`.
 */
export function parseDouble(at: u32, end: u32, decimal: u32, expectsMark: bool): f64 {
  if (ASC_FEATURE_SIMD) {
    const minus = <u32>(byteAt(at) === MINUS);
    const length = end - at - minus;
    const bytes = v128.load(at + minus, 0, 1);
    const mark = <u32>ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>decimal))));
    const hasMark: u32 = expectsMark ? <u32>(mark < length) : 0;
    // The digits move to the vector's end, and those before the mark take its place. A place below 0 gives a zero.
    const places = i8x16.add(v128.load(0, LANES), i8x16.splat(<i8>length));
    const isBeforeMark = i8x16.lt_s(places, i8x16.splat(<i8>((mark + 1) * hasMark)));
    const ones = v128.swizzle(i8x16.sub(bytes, v128.load(16, LANES)), i8x16.add(places, isBeforeMark));
    const hasOthers = <u32>v128.any_true(i8x16.sub_sat_u(ones, v128.load(32, LANES)));
    if ((hasOthers | (<u32>(length - hasMark - 1 >= 15))) === 0) {
      const tens = i16x8.shr_u(i16x8.mul(ones, v128.load(48, LANES)), 8);
      const fours = i32x4.dot_i16x8_s(tens, v128.load(64, LANES));
      const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), v128.load(80, LANES));
      const whole = <i64>i32x4.extract_lane(eights, 0) * 100000000 + i32x4.extract_lane(eights, 1);
      if (!expectsMark) return <f64>(whole * (1 - 2 * <i64>minus));
      const value = <f64>whole / load<f64>(8 * (length - 1 - mark) * hasMark, POWERS);
      return reinterpret<f64>(reinterpret<u64>(value) | ((<u64>minus) << 63));
    }
  }
  return parseAnyDouble(at, end, decimal);
}

/** Leaves an integer of 64 bits in `digits`, and gives whether the bytes are one. */
export function parseLong(at: u32, end: u32, isSigned: bool): bool {
  const isNegative = isSigned && byteAt(at) === MINUS;
  const first = isNegative ? at + 1 : at;
  digits = 0;
  if (first >= end || takeDigits(first, end) !== end) return false;
  const isLarge = <i64>digits < 0;
  // A number of 20 digits that starts with 1 is below 2^63 only if it has overflowed.
  if (end - first > MAX_DIGITS)
    return !isSigned && end - first === MAX_DIGITS + 1 && byteAt(first) === ZERO + 1 && isLarge;
  if (isNegative) digits = -digits;
  return !(isSigned && isLarge);
}
