// Puts the records of a window in the order of their entities, and of their times. Only pairs are sorted, each an entity and the place of
// its record, so a record of any width is moved once.
import { BUCKET_ENDS, ENTITY_BITS, EVENT_ENTITY, LEFT_OUT, NEXT_PAIR } from '../calendar-layout';
import { copyWords } from './records';
import { eventBytesOf } from './wheel';
import { PAYLOAD_WIDTH } from './widths';

/** So many bytes of pairs are sorted by insertion. */
const RUN_BYTES: u32 = 8 * 8;

export function pairUp(state: u32, records: u32, end: u32, before: f64, pair: u32): u32 {
  let leftOut: u32 = 0;
  for (let record = records; record < end; record += eventBytesOf(record)) {
    if (load<f64>(record) < before) {
      store<u32>(pair, load<u32>(record, EVENT_ENTITY));
      store<u32>(pair, record - records, 4);
      pair += 8;
    } else leftOut++;
  }
  store<u32>(state, leftOut, LEFT_OUT);
  return pair;
}

function distribute(ends: u32, from: u32, to: u32, bytes: u32, first: u32, shift: u32, mask: u32): void {
  const end = from + bytes;
  for (let bucket = ends; bucket <= ends + 4 * mask; bucket += 4) store<u32>(bucket, 0);
  for (let pair = from; pair < end; pair += 8) {
    const bucket = ends + 4 * (((load<u32>(pair) - first) >>> shift) & mask);
    store<u32>(bucket, load<u32>(bucket) + 8);
  }
  for (let bucket = ends; bucket <= ends + 4 * mask; bucket += 4) {
    const size = load<u32>(bucket);
    store<u32>(bucket, to);
    to += size;
  }
  for (let pair = from; pair < end; pair += 8) {
    const bucket = ends + 4 * (((load<u32>(pair) - first) >>> shift) & mask);
    const at = load<u32>(bucket);
    store<u32>(bucket, at + 8);
    store<u64>(at, load<u64>(pair));
  }
}

export function sortPairs(state: u32, pairs: u32, bytes: u32, spare: u32, first: u32, bits: u32): u32 {
  if (bytes <= 8) return pairs;
  // Few pairs get few buckets, which would otherwise cost more than the pairs do.
  const widest = min<u32>(ENTITY_BITS, 31 - clz<u32>(bytes));
  const passes = (bits + widest - 1) / widest;
  for (let pass: u32 = 0; pass < passes; pass++) {
    const width = (bits + passes - 1) / passes;
    distribute(state + BUCKET_ENDS, pairs, spare, bytes, first, pass * width, (1 << width) - 1);
    const sorted = spare;
    spare = pairs;
    pairs = sorted;
  }
  return pairs;
}

function timeOf(records: u32, pair: u32): f64 {
  return load<f64>(records + load<u32>(pair, 4));
}

/** The pairs have one entity, so only their places move. */
function insertByTime(records: u32, start: u32, end: u32): void {
  for (let pair = start + 8; pair < end; pair += 8) {
    const place = load<u32>(pair, 4);
    const time = load<f64>(records + place);
    let to = pair;
    for (; to > start && timeOf(records, to - 8) > time; to -= 8) store<u32>(to, load<u32>(to - 4), 4);
    store<u32>(to, place, 4);
  }
}

function mergeByTime(records: u32, start: u32, middle: u32, end: u32, spare: u32): void {
  const spareEnd = spare + middle - start;
  copyWords(spare, start, middle - start);
  for (; spare < spareEnd; start += 8) {
    const isLater = middle < end && timeOf(records, middle) < timeOf(records, spare);
    store<u32>(start, load<u32>(select<u32>(middle, spare, isLater), 4), 4);
    middle += 8 * <u32>isLater;
    spare += 8 * <u32>!isLater;
  }
}

function sortByTime(records: u32, start: u32, end: u32, spare: u32): void {
  for (let run = start; run < end; run += RUN_BYTES) insertByTime(records, run, min<u32>(end, run + RUN_BYTES));
  for (let width = RUN_BYTES; width < end - start; width *= 2) {
    for (let run = start; run + width < end; run += 2 * width)
      mergeByTime(records, run, run + width, min<u32>(end, run + 2 * width), spare);
  }
}

/** No branch depends on what is loaded, so the processor waits for many records at once. */
function prefetch(records: u32, pair: u32, end: u32): u32 {
  let loaded: u32 = 0;
  for (; pair < end; pair += 8) loaded |= load<u32>(records + load<u32>(pair, 4));
  return loaded;
}

export function gather(state: u32, records: u32, pair: u32, end: u32, to: u32, enough: u32): u32 {
  // The store keeps the compiler from dropping the loads.
  store<u32>(state, prefetch(records, pair, min<u32>(end, pair + 8 * ((enough - to) / max<i32>(PAYLOAD_WIDTH, 32 * <i32>(PAYLOAD_WIDTH < 0))))), NEXT_PAIR);
  while (pair < end && to < enough) {
    let last = pair + 8;
    while (last < end && load<u32>(last) === load<u32>(pair)) last += 8;
    if (last > pair + 8) sortByTime(records, pair, last, to);
    for (; pair < last; pair += 8) {
      const record = records + load<u32>(pair, 4);
      copyWords(to, record, eventBytesOf(record));
      to += eventBytesOf(record);
    }
  }
  store<u32>(state, pair, NEXT_PAIR);
  store<f64>(to, Infinity);
  store<i32>(to, -1, EVENT_ENTITY);
  return to;
}
