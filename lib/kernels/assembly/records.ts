// A record is a key and a payload, in whole words. structures/hash-table/README.md draws them.
import { VARIES } from '../layout';

/** The bytes of a key of varying width, by its header: twice its length, plus one for a string in UTF-16. */
export function lengthOf(header: u32): u32 {
  return (header >>> 1) << (header & 1);
}

/** The same with the padding, which lets a kernel take eight bytes at a time. */
export function paddedLengthOf(header: u32): u32 {
  return (lengthOf(header) + 7) & ~7;
}

/** Where a record's payload starts. */
export function keyEnd(record: u32, keyWidth: i32): u32 {
  return record + (keyWidth === VARIES ? 8 + paddedLengthOf(load<u32>(record, 4)) : keyWidth);
}

export function payloadEnd(payload: u32, payloadWidth: i32): u32 {
  return payload + (payloadWidth === VARIES ? (load<u32>(payload) + 7) & ~3 : payloadWidth);
}

export function recordEnd(record: u32, keyWidth: i32, payloadWidth: i32): u32 {
  return payloadEnd(keyEnd(record, keyWidth), payloadWidth);
}

/** Eight bytes that are aligned only as words are. */
export function loadTwoWords(at: u32): u64 {
  return load<u64>(at, 0, 4);
}

/** Copies whole words. For the few that a record mostly has, a call of `memory.copy` would cost more than all else. */
export function copyWords(to: u32, from: u32, bytes: u32): void {
  if (bytes > 16) {
    for (let i: u32 = 0; i < bytes - 8; i += 8) store<u64>(to + i, loadTwoWords(from + i), 0, 4);
    store<u64>(to + bytes - 8, loadTwoWords(from + bytes - 8), 0, 4);
  } else if (bytes >= 8) {
    store<u64>(to, loadTwoWords(from), 0, 4);
    store<u64>(to + bytes - 8, loadTwoWords(from + bytes - 8), 0, 4);
  } else if (bytes > 0) store<u32>(to, load<u32>(from));
}
