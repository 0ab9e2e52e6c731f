// A stable sort of records by their keys, from the most significant bits on. Passes part the records into ever shorter ranges, and
// insertion then finishes them all. The loops take four records at a time, for the reason that tails.ts gives.
import {
  CURSOR,
  DEPTH,
  DIGIT_SHIFT,
  END,
  ENDS,
  FIRST,
  LAST,
  LEAST,
  MAX_BITS,
  MOST,
  PASS,
  ROOM,
  STACK,
  START,
} from '../sort-layout';
import { copyWords } from './records';
import { claim } from './tails';
import { KEY_WIDTH, PAYLOAD_WIDTH } from './widths';

/** A step takes about so many records, and a range of no more than `SHORT` is left to insertion. */
const STEP: u32 = 32768;
const SHORT: u32 = 24;

/** The passes over a range, in their order, and the last over all. */
const LIMITING = 0;
const COUNTING = 1;
const SCATTERING = 2;
const RETURNING = 3;
const INSERTING = 4;

function width(): u32 {
  return KEY_WIDTH + PAYLOAD_WIDTH;
}

/** A key is a signed integer of one word or two. */
export function keyAt(record: u32): i64 {
  return KEY_WIDTH === 4 ? <i64>load<i32>(record) : load<i64>(record);
}

function findLimits(state: u32, at: u32, end: u32): void {
  let least = load<i64>(state, LEAST);
  let most = load<i64>(state, MOST);
  for (; at < end; at += width()) {
    least = min(least, keyAt(at));
    most = max(most, keyAt(at));
  }
  store<i64>(state, least, LEAST);
  store<i64>(state, most, MOST);
}

/** The address of the word of a record's bucket. */
function bucketOf(record: u32, ends: u32, least: i64, shift: u64): u32 {
  return ends + 4 * <u32>((<u64>(keyAt(record) - least)) >>> shift);
}

/** Adds the width of each record to its bucket's word. With `moves`, the word is where the record goes. */
function distribute(state: u32, at: u32, end: u32, moves: bool): void {
  const ends = state + ENDS;
  const least = load<i64>(state, LEAST);
  const shift = <u64>load<u32>(state, DIGIT_SHIFT);
  for (; at + 4 * width() <= end; at += 4 * width()) {
    let a = bucketOf(at, ends, least, shift);
    let b = bucketOf(at + width(), ends, least, shift);
    let c = bucketOf(at + 2 * width(), ends, least, shift);
    let d = bucketOf(at + 3 * width(), ends, least, shift);
    a = claim(a, width());
    b = claim(b, width());
    c = claim(c, width());
    d = claim(d, width());
    if (!moves) continue;
    copyWords(a, at, width());
    copyWords(b, at + width(), width());
    copyWords(c, at + 2 * width(), width());
    copyWords(d, at + 3 * width(), width());
  }
  for (; at < end; at += width()) {
    const to = claim(bucketOf(at, ends, least, shift), width());
    if (moves) copyWords(to, at, width());
  }
}

function spreadOf(state: u32): u64 {
  return <u64>(load<i64>(state, MOST) - load<i64>(state, LEAST));
}

function bucketBytes(state: u32): u32 {
  return 4 * (<u32>(spreadOf(state) >>> load<u32>(state, DIGIT_SHIFT)) + 1);
}

/** The digit is taken from the stretch of keys that occur, in about as many buckets as there are records. */
function chooseDigit(state: u32, count: u32): void {
  const bits = min<i32>(MAX_BITS, 32 - clz(count));
  store<u32>(state, max<i32>(0, 64 - <i32>clz(spreadOf(state)) - bits), DIGIT_SHIFT);
  memory.fill(state + ENDS, 0, bucketBytes(state));
}

function push(state: u32, start: u32, end: u32): void {
  const top = state + load<u32>(state, DEPTH);
  store<u32>(top, start, STACK);
  store<u32>(top, end, STACK + 4);
  store<u32>(state, top - state + 8, DEPTH);
}

/** Turns the counts into addresses in the spare room, and notes the buckets that need another pass. */
function plan(state: u32, start: u32): void {
  const isLast = load<u32>(state, DIGIT_SHIFT) === 0;
  const room = load<u32>(state, ROOM);
  let place: u32 = 0;
  for (let at = state + ENDS, end = at + bucketBytes(state); at < end; at += 4) {
    const bytes = load<u32>(at);
    store<u32>(at, room + place);
    if (bytes > SHORT * width() && !isLast) push(state, start + place, start + place + bytes);
    place += bytes;
  }
}

/** Moves each record back to its place, which is near. */
function insert(first: u32, next: u32, end: u32, room: u32): void {
  for (next = max(next, first + width()); next < end; next += width()) {
    const key = keyAt(next);
    if (keyAt(next - width()) <= key) continue;
    copyWords(room, next, width());
    let at = next;
    do copyWords(at, at - width(), width());
    while ((at -= width()) > first && keyAt(at - width()) > key);
    copyWords(at, room, width());
  }
}

function enter(state: u32, pass: u32, start: u32, end: u32): void {
  store<u32>(state, pass, PASS);
  store<u32>(state, start, START);
  store<u32>(state, start, CURSOR);
  store<u32>(state, end, END);
}

function takeNextRange(state: u32): void {
  if (load<u32>(state, DEPTH) === 0)
    return enter(state, INSERTING, load<u32>(state, FIRST), load<u32>(state, LAST));
  const top = state + load<u32>(state, DEPTH) - 8;
  store<u32>(state, top - state, DEPTH);
  enter(state, LIMITING, load<u32>(top, STACK), load<u32>(top, STACK + 4));
  store<i64>(state, i64.MAX_VALUE, LEAST);
  store<i64>(state, i64.MIN_VALUE, MOST);
}

export function beginRadix(state: u32, first: u32, last: u32, room: u32): void {
  store<u32>(state, first, FIRST);
  store<u32>(state, last, LAST);
  store<u32>(state, room, ROOM);
  store<u32>(state, 0, DEPTH);
  if (last - first > SHORT * width()) push(state, first, last);
  takeNextRange(state);
}

export function stepRadix(state: u32): bool {
  for (let work: u32 = 0; work < STEP * width();) {
    const pass = load<u32>(state, PASS);
    const start = load<u32>(state, START);
    const end = load<u32>(state, END);
    const at = load<u32>(state, CURSOR);
    const stop = at + min(end - at, STEP * width());
    if (pass === LIMITING) findLimits(state, at, stop);
    else if (pass === COUNTING) distribute(state, at, stop, false);
    else if (pass === SCATTERING) distribute(state, at, stop, true);
    else if (pass === RETURNING) memory.copy(at, load<u32>(state, ROOM) + at - start, stop - at);
    else insert(start, at, stop, load<u32>(state, ROOM));
    work += stop - at;
    store<u32>(state, stop, CURSOR);
    if (stop < end) continue;
    if (pass === INSERTING) return false;
    if (pass === RETURNING || spreadOf(state) === 0) takeNextRange(state);
    else {
      if (pass === LIMITING) chooseDigit(state, (end - start) / width());
      if (pass === COUNTING) plan(state, start);
      enter(state, pass + 1, start, end);
    }
  }
  return true;
}
