// Puts the records of a window in the order of their entities, and of their times.
import { BUCKET_ENDS, ENTITY_BITS, EVENT_ENTITY } from '../calendar-layout';
import { copyWords } from './records';
import { eventBytesOf } from './wheel';

/** So many bytes of addresses are sorted by insertion. */
const RUN_BYTES: u32 = 4 * 8;

export function keepBefore(records: u32, end: u32, limit: f64): u32 {
  let to = records;
  for (let record = records; record < end;) {
    const bytes = eventBytesOf(record);
    if (load<f64>(record) < limit) {
      copyWords(to, record, bytes);
      to += bytes;
    }
    record += bytes;
  }
  return to;
}

function distribute(ends: u32, from: u32, to: u32, bytes: u32, first: u32, shift: u32, mask: u32): void {
  const end = from + bytes;
  for (let bucket = ends; bucket <= ends + 4 * mask; bucket += 4) store<u32>(bucket, 0);
  for (let record = from; record < end; record += eventBytesOf(record)) {
    const bucket = ends + 4 * (((load<u32>(record, EVENT_ENTITY) - first) >>> shift) & mask);
    store<u32>(bucket, load<u32>(bucket) + eventBytesOf(record));
  }
  for (let bucket = ends; bucket <= ends + 4 * mask; bucket += 4) {
    const size = load<u32>(bucket);
    store<u32>(bucket, to);
    to += size;
  }
  for (let record = from; record < end; record += eventBytesOf(record)) {
    const bucket = ends + 4 * (((load<u32>(record, EVENT_ENTITY) - first) >>> shift) & mask);
    const at = load<u32>(bucket);
    store<u32>(bucket, at + eventBytesOf(record));
    copyWords(at, record, eventBytesOf(record));
  }
}

export function sortByEntity(state: u32, records: u32, bytes: u32, spare: u32, first: u32, bits: u32): u32 {
  if (bytes === 0 || bytes === eventBytesOf(records)) return records;
  // Few records get few buckets, which would otherwise cost more than the records do.
  const widest = min<u32>(ENTITY_BITS, 30 - clz<u32>(bytes));
  const passes = (bits + widest - 1) / widest;
  for (let pass: u32 = 0; pass < passes; pass++) {
    const width = (bits + passes - 1) / passes;
    distribute(state + BUCKET_ENDS, records, spare, bytes, first, pass * width, (1 << width) - 1);
    const sorted = spare;
    spare = records;
    records = sorted;
  }
  return records;
}

function timeOf(place: u32): f64 {
  return load<f64>(load<u32>(place));
}

function insert(start: u32, end: u32): void {
  for (let place = start + 4; place < end; place += 4) {
    const record = load<u32>(place);
    let to = place;
    for (; to > start && timeOf(to - 4) > load<f64>(record); to -= 4) store<u32>(to, load<u32>(to - 4));
    store<u32>(to, record);
  }
}

function merge(start: u32, middle: u32, end: u32, spare: u32): void {
  const spareEnd = spare + middle - start;
  copyWords(spare, start, middle - start);
  for (; spare < spareEnd; start += 4) {
    const isLater = middle < end && timeOf(middle) < timeOf(spare);
    store<u32>(start, load<u32>(select<u32>(middle, spare, isLater)));
    middle += 4 * <u32>isLater;
    spare += 4 * <u32>!isLater;
  }
}

/** Sorts the records of the entity that has the first, and gives the address at which they end. Their widths may vary, so it sorts addresses. */
function sortEntity(records: u32, end: u32, copy: u32, places: u32): u32 {
  const entity = load<u32>(records, EVENT_ENTITY);
  let last = places;
  for (let record = records; record < end && load<u32>(record, EVENT_ENTITY) === entity; last += 4) {
    const bytes = eventBytesOf(record);
    copyWords(copy, record, bytes);
    store<u32>(last, copy);
    copy += bytes;
    record += bytes;
  }
  for (let run = places; run < last; run += RUN_BYTES) insert(run, min<u32>(last, run + RUN_BYTES));
  for (let width = RUN_BYTES; width < last - places; width *= 2) {
    for (let run = places; run + width < last; run += 2 * width)
      merge(run, run + width, min<u32>(last, run + 2 * width), last);
  }
  for (let place = places; place < last; place += 4) {
    const record = load<u32>(place);
    copyWords(records, record, eventBytesOf(record));
    records += eventBytesOf(record);
  }
  return records;
}

export function sortByTime(records: u32, end: u32, copy: u32, places: u32): void {
  let entity: u32 = -1;
  let time: f64 = 0;
  for (let start = records, record = records; record < end;) {
    const isSame = load<u32>(record, EVENT_ENTITY) === entity;
    // Only records that are out of order take a branch.
    if ((<u32>isSame) & (<u32>(load<f64>(record) < time))) record = sortEntity(start, end, copy, places);
    else {
      start = select<u32>(start, record, isSame);
      entity = load<u32>(record, EVENT_ENTITY);
      time = load<f64>(record);
      record += eventBytesOf(record);
    }
  }
}
