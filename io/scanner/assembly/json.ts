// Checks lines of JSON, and finds the values of the wanted keys. A function that takes a token gives the address after it, or 0.
import {
  ABSENT,
  ALL_FLAGS,
  BOOLEAN,
  BUCKET_COUNT,
  BUCKETS,
  CELL_BYTES,
  CELL_END,
  CELLS,
  CELLS_LIMIT,
  KNOWN_BYTES,
  KNOWN_KEYS,
  KNOWN_LENGTH,
  KNOWN_NAME,
  KNOWN_START,
  LAST_KNOWN,
  NAME_BYTES,
  NAME_COUNT,
  NAME_LENGTH,
  NAME_NEXT,
  NAME_START,
  NAMES,
  NESTED,
  NOT_AN_OBJECT,
  NULL,
  PLAIN,
  QUOTED,
  ROW_BYTES,
  ROWS,
  ROWS_LIMIT,
  STACK,
} from '../layout';
import { areEqual, byteAt, isBom, LINE_FEED, lineEnd, RETURN, SPACE, TAB } from './bytes';
import { hasEscapes, QUOTATION_MARK, takeString, unescape } from './json-strings';
import { endBatch, setCell, setRow } from './rows';

const COMMA: u32 = 0x2c;
const COLON: u32 = 0x3a;
const OPEN_ARRAY: u32 = 0x5b;
const OPEN_OBJECT: u32 = 0x7b;
/** A closing bracket comes this much after its opening one. */
const CLOSING: u32 = 2;

function skipSpace(at: u32): u32 {
  for (let byte = byteAt(at); byte <= SPACE && (byte === SPACE || byte === TAB || byte === RETURN);)
    byte = byteAt(++at);
  return at;
}

/** Takes one digit or more. */
function takeDigits(start: u32): u32 {
  let at = start;
  if (ASC_FEATURE_SIMD) {
    // The digits are counted in a vector, since a loop over them would mispredict its end.
    for (let count = 16; count === 16; at += count) {
      const digits = i8x16.sub(v128.load(at, 0, 1), i8x16.splat(0x30));
      count = ctz(~i8x16.bitmask(i8x16.le_u(digits, i8x16.splat(9))));
    }
  } else while (byteAt(at) - 0x30 <= 9) at++;
  return at > start ? at : 0;
}

function takeNumber(at: u32): u32 {
  if (byteAt(at) === 0x2d) at++;
  at = byteAt(at) === 0x30 ? at + 1 : takeDigits(at);
  if (at !== 0 && byteAt(at) === 0x2e) at = takeDigits(at + 1);
  if (at === 0 || (byteAt(at) | 0x20) !== 0x65) return at;
  return takeDigits(at + (byteAt(at + 1) === 0x2b || byteAt(at + 1) === 0x2d ? 2 : 1));
}

/** Takes `true`, `false` or `null`. */
function takeWord(at: u32): u32 {
  const word = load<u32>(at, 0, 1);
  if (word === 0x65757274 || word === 0x6c6c756e) return at + 4;
  return word === 0x736c6166 && byteAt(at + 4) === 0x65 ? at + 5 : 0;
}

/** The address of a key's name, or 0 if it is not wanted. ../scanner.ts has the same hash. */
function nameOf(start: u32, end: u32): u32 {
  const length = end - start;
  const hash = length === 0 ? 0 : 31 * length + 7 * byteAt(start) + byteAt(end - 1);
  let name = load<u32>(4 * (hash & (BUCKET_COUNT - 1)), BUCKETS);
  for (; name !== 0; name = load<u32>(name, NAME_NEXT))
    if (load<u32>(name, NAME_LENGTH) === length && areEqual(start, load<u32>(name, NAME_START), length))
      return name;
  return 0;
}

/**
 * Takes a key and its colon, and leaves the key's name in `known`. Most lines have the keys of the line before, so it first compares the
 * text with that. The address after the key is then known early, and the processor need not wait for a search.
 * @param mayUnescape The key is not inside a value, which must stay as it is written.
 */
function takeKey(start: u32, known: u32, mayUnescape: bool): u32 {
  const length = load<u32>(known, KNOWN_LENGTH);
  if (length !== 0 && areEqual(start, load<u32>(known, KNOWN_START), length)) return start + length;
  const end = byteAt(start) === QUOTATION_MARK ? takeString(start + 1) : 0;
  if (end === 0) return 0;
  const colon = skipSpace(end);
  if (byteAt(colon) !== COLON) return 0;
  store<u32>(known, start, KNOWN_START);
  store<u32>(known, hasEscapes ? 0 : colon + 1 - start, KNOWN_LENGTH);
  const last = hasEscapes && mayUnescape ? unescape(start + 1, end - 1) : end - 1;
  store<u32>(known, nameOf(start + 1, last), KNOWN_NAME);
  return colon + 1;
}

/** Takes an object, and the white space after it. The stack has the bracket that closes each level around the present one. */
function takeObject(at: u32, cells: u32): u32 {
  const bottom = load<u32>(STACK);
  let top = bottom;
  let closer = OPEN_OBJECT + CLOSING;
  let cell: u32 = 0;
  let known: u32 = KNOWN_KEYS;
  if (byteAt(at) !== OPEN_OBJECT) return 0;
  at = skipSpace(at + 1);
  if (byteAt(at) === closer) return skipSpace(at + 1);
  while (true) {
    if (closer === OPEN_OBJECT + CLOSING) {
      if ((at = takeKey(at, known, top === bottom)) === 0) return 0;
      const name = load<u32>(known, KNOWN_NAME);
      if (top === bottom)
        cell = name === 0 ? 0 : cells + (name - load<u32>(NAMES)) * (CELL_BYTES / NAME_BYTES);
      if (known < <u32>LAST_KNOWN) known += KNOWN_BYTES;
      at = skipSpace(at);
    }
    const start = at;
    const byte = byteAt(at);
    const isWanted = top === bottom && cell !== 0;
    if (byte === QUOTATION_MARK) {
      if ((at = takeString(at + 1)) === 0) return 0;
      if (isWanted) setCell(cell, start + 1, hasEscapes ? unescape(start + 1, at - 1) : at - 1, QUOTED);
    } else if (byte <= 0x39) {
      if ((at = takeNumber(at)) === 0) return 0;
      if (isWanted) setCell(cell, start, at, PLAIN);
    } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      if (isWanted) setCell(cell, start, start, NESTED);
      store<u8>(top++, closer);
      closer = byte + CLOSING;
      at = skipSpace(at + 1);
      if (byteAt(at) !== closer) continue;
    } else {
      if ((at = takeWord(at)) === 0) return 0;
      if (isWanted) setCell(cell, start, at, byte === 0x6e ? NULL : BOOLEAN);
    }
    for (at = skipSpace(at); byteAt(at) !== COMMA; at = skipSpace(at)) {
      if (byteAt(at++) !== closer) return 0;
      if (top === bottom) return skipSpace(at);
      closer = byteAt(--top);
      if (top === bottom && cell !== 0) store<u32>(cell, at, CELL_END);
    }
    at = skipSpace(at + 1);
  }
}

export function splitJson(at: u32, end: u32): u32 {
  const rowBytes = CELL_BYTES * load<u32>(NAME_COUNT);
  let row = load<u32>(ROWS);
  let cells = load<u32>(CELLS);
  store<u32>(ALL_FLAGS, 0);
  for (let known: u32 = KNOWN_KEYS; known <= <u32>LAST_KNOWN; known += KNOWN_BYTES)
    store<u32>(known, 0, KNOWN_LENGTH);
  while (at < end && row < load<u32>(ROWS_LIMIT) && cells + rowBytes <= load<u32>(CELLS_LIMIT)) {
    const start = skipSpace(isBom(at) ? at + 3 : at);
    // The line's end is found first, since undoing an escape in place may write a line feed.
    const stop = lineEnd(start, end);
    if (byteAt(start) !== LINE_FEED) {
      for (let cell = cells; cell < cells + rowBytes; cell += CELL_BYTES) setCell(cell, 0, 0, ABSENT);
      setRow(row, at, stop, cells, takeObject(start, cells) === stop ? 0 : NOT_AN_OBJECT);
      row += ROW_BYTES;
      cells += rowBytes;
    }
    at = stop + 1;
  }
  endBatch(row, cells);
  return at;
}
