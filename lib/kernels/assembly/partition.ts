// Sorting records by where they go: to a rank, or to a log. Those that go to one place keep their order.
import { KEY_WIDTH, LOG_BYTES, LOG_END, LOG_LIMIT, LOG_MASK, LOGS, STORE_BITS, VALUE_WIDTH, VARIES } from '../layout';
import { copyWords, recordEnd } from './records';

function partitionAll(
  records: u32,
  count: u32,
  keyWidth: i32,
  payloadWidth: i32,
  owners: u32,
  tallies: u32,
  shares: u32,
  sorted: u32,
): u32 {
  const ownersEnd = owners + 4 * count;
  let sharesEnd = shares;
  // A tally has the bytes in its low half and the records in its high one. Only the owners that occur are looked at, since there may be thousands.
  for (let at = owners, record = records; at < ownersEnd; at += 4) {
    const next = recordEnd(record, keyWidth, payloadWidth);
    const place = tallies + 8 * load<u32>(at);
    const tally = load<u64>(place);
    if (tally === 0) {
      store<u32>(sharesEnd, load<u32>(at));
      sharesEnd += 12;
    }
    store<u64>(place, tally + ((<u64>1) << 32) + <u64>(next - record));
    record = next;
  }
  for (let share = shares; share < sharesEnd; share += 12) {
    const place = tallies + 8 * load<u32>(share);
    const bytes = load<u32>(place);
    store<u32>(share, load<u32>(place, 4), 4);
    store<u32>(share, bytes, 8);
    store<u32>(place, sorted);
    sorted += bytes;
  }
  for (let at = owners, record = records; at < ownersEnd; at += 4) {
    const bytes = recordEnd(record, keyWidth, payloadWidth) - record;
    const place = tallies + 8 * load<u32>(at);
    const to = load<u32>(place);
    store<u32>(place, to + bytes);
    copyWords(to, record, bytes);
    record += bytes;
  }
  for (let share = shares; share < sharesEnd; share += 12) store<u64>(tallies + 8 * load<u32>(share), 0);
  return (sharesEnd - shares) / 12;
}

export function partition(
  records: u32,
  count: u32,
  keyWidth: i32,
  payloadWidth: i32,
  owners: u32,
  tallies: u32,
  shares: u32,
  sorted: u32,
): u32 {
  if (keyWidth === VARIES || payloadWidth === VARIES)
    return partitionAll(records, count, keyWidth, payloadWidth, owners, tallies, shares, sorted);
  // The mask tells the compiler that the width does not vary.
  return partitionAll(records, count, (keyWidth + payloadWidth) & i32.MAX_VALUE, 0, owners, tallies, shares, sorted);
}

function logAll(header: u32, record: u32, end: u32, keyWidth: i32, valueWidth: i32): u32 {
  const logs = load<u32>(header, LOGS);
  const mask = load<u32>(header, LOG_MASK);
  const storeBits = load<u32>(header, STORE_BITS);
  while (record < end) {
    const bytes = recordEnd(record, keyWidth, valueWidth) - record;
    const log = logs + LOG_BYTES * ((load<u32>(record) >>> storeBits) & mask);
    const to = load<u32>(log, LOG_END);
    if (to + bytes > load<u32>(log, LOG_LIMIT)) break;
    store<u32>(log, to + bytes, LOG_END);
    copyWords(logs + to, record, bytes);
    record += bytes;
  }
  return record;
}

export function log(header: u32, start: u32, end: u32): u32 {
  const keyWidth = load<i32>(header, KEY_WIDTH);
  const valueWidth = load<i32>(header, VALUE_WIDTH) & i32.MAX_VALUE;
  if (keyWidth === VARIES) return logAll(header, start, end, VARIES, valueWidth);
  return logAll(header, start, end, (keyWidth + valueWidth) & i32.MAX_VALUE, 0);
}
