// Converts one cell of each row in a batch into a column of values.
import {
  CELL_END,
  CELL_KIND,
  CELL_START,
  COUNT,
  FIELD_CELL,
  FIELD_DECIMAL,
  FIELD_KINDS,
  FIELD_LEAST,
  FIELD_MISSING,
  FIELD_MISSING_KINDS,
  FIELD_MOST,
  FIELD_VALUES,
  FIELD_WIDTH,
  NOT_AN_OBJECT,
  ROW_BYTES,
  ROW_CELLS,
  ROW_FLAGS,
  ROWS,
  UNDECIDED,
  WRONG_WIDTH,
} from '../layout';
import { byteAt, copyWithOverrun } from './bytes';
import { digits, parseDouble, parseLong } from './numbers';
import { flag } from './rows';

// What a column is made of.
const INTEGERS = 0;
const FLOATS = 1;
const LONGS = 2;
const BOOLEANS = 3;
const TEXTS = 4;

/** Whether a row may lack some of its cells. */
function isIncomplete(row: u32): bool {
  return (load<u32>(row, ROW_FLAGS) & (WRONG_WIDTH | NOT_AN_OBJECT)) !== 0;
}

function storeInteger(at: u32, width: u32, value: u32): void {
  if (width === 4) store<u32>(at, value);
  else if (width === 2) store<u16>(at, value);
  else store<u8>(at, value);
}

function storeFloat(at: u32, width: u32, value: f64): void {
  if (width === 8) store<f64>(at, value);
  else store<f32>(at, <f32>value);
}

/** 1 for `true` or `1`, 0 for `false` or `0`, in either case of letters, and otherwise -1. */
function parseBoolean(start: u32, end: u32): i32 {
  const word = load<u32>(start, 0, 1) | 0x20202020;
  if (end - start === 1) return byteAt(start) - 0x30 <= 1 ? byteAt(start) - 0x30 : -1;
  if (end - start === 4) return word === 0x65757274 ? 1 : -1;
  return end - start === 5 && word === 0x736c6166 && (byteAt(start + 4) | 0x20) === 0x65 ? 0 : -1;
}

/** Stores the value of a cell at an address, and gives whether it could. */
function convertCell(field: u32, form: u32, cell: u32, at: u32): bool {
  const start = load<u32>(cell, CELL_START);
  const end = load<u32>(cell, CELL_END);
  if (form === INTEGERS || form === FLOATS) {
    const value = parseDouble(start, end, load<u32>(field, FIELD_DECIMAL), form === FLOATS);
    if (!(value >= load<f64>(field, FIELD_LEAST))) return false;
    if (value > load<f64>(field, FIELD_MOST)) return false;
    if (form === FLOATS) storeFloat(at, load<u32>(field, FIELD_WIDTH), value);
    else if (floor(value) !== value) return false;
    // The sum has the integer in its low bits, whatever its sign.
    else storeInteger(at, load<u32>(field, FIELD_WIDTH), <u32>reinterpret<u64>(value + 6755399441055744.0));
  } else if (form === BOOLEANS) {
    if (parseBoolean(start, end) < 0) return false;
    store<u8>(at, parseBoolean(start, end));
  } else if (form === LONGS) {
    if (!parseLong(start, end, load<f64>(field, FIELD_LEAST) < 0)) return false;
    store<u64>(at, digits);
  }
  return true;
}

function storeMissing(form: u32, width: u32, at: u32): void {
  if (form === FLOATS) storeFloat(at, width, NaN);
  else if (form === LONGS) store<u64>(at, 0);
  else if (form !== TEXTS) storeInteger(at, width, 0);
}

/** Each kernel below has a copy of this loop, in which the form is a constant. */
function convert(field: u32, form: u32): void {
  const rows = load<u32>(ROWS);
  for (let i: u32 = 0; i < load<u32>(COUNT); i++) {
    const row = rows + ROW_BYTES * i;
    if (isIncomplete(row)) continue;
    const cell = load<u32>(row, ROW_CELLS) + load<u32>(field, FIELD_CELL);
    const at = load<u32>(field, FIELD_VALUES) + i * load<u32>(field, FIELD_WIDTH);
    if (load<u32>(cell, CELL_KIND) & load<u32>(field, FIELD_KINDS)) {
      if (convertCell(field, form, cell, at)) continue;
    } else if (load<u32>(cell, CELL_KIND) & load<u32>(field, FIELD_MISSING_KINDS)) {
      store<u8>(load<u32>(field, FIELD_MISSING) + i, 1);
      storeMissing(form, load<u32>(field, FIELD_WIDTH), at);
      continue;
    }
    flag(row, UNDECIDED);
  }
}

export function convertIntegers(field: u32): void {
  convert(field, INTEGERS);
}

export function convertFloats(field: u32): void {
  convert(field, FLOATS);
}

export function convertLongs(field: u32): void {
  convert(field, LONGS);
}

export function convertBooleans(field: u32): void {
  convert(field, BOOLEANS);
}

export function checkTexts(field: u32): void {
  convert(field, TEXTS);
}

export function gather(field: u32, text: u32): u32 {
  const place = load<u32>(field, FIELD_CELL);
  const kinds = load<u32>(field, FIELD_KINDS);
  let offsets = load<u32>(field, FIELD_VALUES);
  let length: u32 = 0;
  for (let row = load<u32>(ROWS), end = row + ROW_BYTES * load<u32>(COUNT); row < end; row += ROW_BYTES) {
    const cell = load<u32>(row, ROW_CELLS) + place;
    store<u32>(offsets, length);
    offsets += 4;
    if (isIncomplete(row)) continue;
    if (!(load<u32>(cell, CELL_KIND) & kinds)) continue;
    const bytes = load<u32>(cell, CELL_END) - load<u32>(cell, CELL_START);
    copyWithOverrun(text + length, load<u32>(cell, CELL_START), bytes);
    length += bytes;
  }
  store<u32>(offsets, length);
  return length;
}
