// Scans lines that each have one edge of a graph, in the plain form that nearly all have. JavaScript decides on any other line.
/* eslint-disable no-loss-of-precision -- AssemblyScript has integers of 64 bits */
import * as at from '../edge-layout';
import { areEqual, byteAt, LINE_FEED, RETURN, SPACE } from './bytes';
import { parseAnyDouble } from './numbers';

const ZERO: u32 = 0x30;
const QUOTE: u32 = 0x22;
const MAX_DIGITS: u32 = 9;
const MAX_FIELD: u32 = 4096;

function isOf(byte: u32, kind: u32): bool {
  return (load<u8>(byte, at.CLASSES) & kind) !== 0;
}

function skipPadding(place: u32): u32 {
  while (isOf(byteAt(place), at.PADDING)) place++;
  return place;
}

/** The number that some bytes spell in the usual way, or -1. */
function wholeNumber(start: u32, end: u32): i32 {
  if (end - start - 1 >= MAX_DIGITS || (byteAt(start) === ZERO && end - start > 1)) return -1;
  let value = 0;
  for (; start < end; start++) {
    if (byteAt(start) - ZERO > 9) return -1;
    value = 10 * value + byteAt(start) - ZERO;
  }
  return value;
}

/** Whether a line may be a comment or a repeated header, or starts with a separator or its ending. */
function startsOddLine(start: u32): bool {
  const first = byteAt(start);
  const length = load<u32>(at.HEADER_LENGTH);
  if (first === 0x23 || first === 0x25 || first === 0x2f || isOf(first, at.ENDING)) return true;
  return length > 0 && areEqual(start, at.HEADER, length);
}

function takeEnd(start: u32, end: u32, index: u32): bool {
  const number = <u32>wholeNumber(start, end) - load<u32>(at.LEAST);
  if (number < load<u32>(at.RANGE)) store<u32>(4 * index, number, at.ENDS);
  else if (load<u32>(at.HAS_NAMES) === 0) return false;
  else {
    const text = load<u32>(at.TEXTS_END);
    store<u32>(text, index);
    store<u32>(text, start, 4);
    store<u32>(text, end, 8);
    store<u32>(at.TEXTS_END, text + at.TEXT_BYTES);
  }
  return true;
}

/** Takes any field of a plain line, and gives the address after it, or 0. */
export function takeEdgeField(place: u32, field: u32, edge: u32): u32 {
  const role: u32 = load<u8>(field, at.ROLES);
  if (field === 0 && startsOddLine(place)) return 0;
  const quotes = (<u32>(byteAt(place) === QUOTE)) & load<u32>(at.HAS_NAMES);
  const start = place + quotes;
  let end = start;
  while (isOf(byteAt(end), at.TEXT)) end++;
  if (quotes && byteAt(end) !== QUOTE) return 0;
  if (end === start) return role === at.IGNORED && field + 1 < load<u32>(at.WIDTH) ? end + quotes : 0;
  if (byteAt(start) === SPACE || byteAt(end - 1) === SPACE || end - start > MAX_FIELD) return 0;
  let isGood = true;
  if (role <= <u32>at.TO) isGood = takeEnd(start, end, 2 * edge + role);
  else if (role === at.LETTER) isGood = end - start === 1 && byteAt(start) === load<u32>(at.FIRST_LETTER);
  else if (role === at.WEIGHT) {
    const weight = parseAnyDouble(start, end, load<u32>(at.DECIMAL));
    store<f64>(8 * edge, weight, at.WEIGHTS);
    isGood = weight >= load<f64>(at.LEAST_WEIGHT) && weight <= load<f64>(at.MOST_WEIGHT);
  }
  return isGood ? end + quotes : 0;
}

/** The value of up to eight digits, which are in the highest bytes of a word. */
function valueOfDigits(word: u64): u32 {
  word = (word * 2561) >> 8;
  word = ((word & 0x00ff00ff00ff00ff) * 6553601) >> 16;
  return <u32>(((word & 0x0000ffff0000ffff) * 42949672960001) >> 32);
}

export function scanEdges(line: u32, end: u32): u32 {
  const width = load<u32>(at.WIDTH);
  const least = load<u32>(at.LEAST);
  const range = load<u32>(at.RANGE);
  let edge: u32 = 0;
  for (; line < end; edge++) {
    if (edge === at.MAX_EDGES) break;
    let place = line;
    let field: u32 = 0;
    do {
      const role: u32 = load<u8>(field, at.ROLES);
      let isTaken = false;
      if (ASC_FEATURE_SIMD) {
        // A vertex of up to eight digits is read at once, since a loop over them would mispredict its end. The twin has no 64-bit
        // integers to do so with.
        const word = load<u64>(place, 0, 1) ^ 0x3030303030303030;
        const digits = (<u32>ctz(((word + 0x7676767676767676) | word) & 0x8080808080808080)) >> 3;
        const number = valueOfDigits(word << (64 - 8 * digits)) - least;
        const isUsual = <u32>((<u8>word !== 0 ? digits : digits === 1) !== 0);
        if (isUsual & (<u32>(role <= <u32>at.TO)) & (<u32>(number < range))) {
          if (isOf(byteAt(place + digits), at.ENDING)) {
            store<u32>(8 * edge + 4 * role, number, at.ENDS);
            place += digits;
            isTaken = true;
          }
        }
      }
      if (!isTaken) {
        place = takeEdgeField(skipPadding(place), field, edge);
        if (place === 0) break;
      }
      if (++field === width) break;
    } while (isOf(byteAt(place++), at.SEPARATOR));
    if (field < width) break;
    if (byteAt(place) !== LINE_FEED) {
      place = skipPadding(place);
      if (byteAt(place) === RETURN) place++;
      if (byteAt(place) !== LINE_FEED) break;
    }
    line = place + 1;
  }
  store<u32>(at.COUNT, edge);
  return line;
}
