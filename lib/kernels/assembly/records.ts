// A record is a key and a payload, in whole words. structures/hash-table/README.md draws them.
import { VARIES } from '../layout';
import { KEY_WIDTH } from './widths';

/** The bytes of a key of varying width, by its header: twice its length, plus one for a string in UTF-16. */
export function lengthOf(header: u32): u32 {
  return (header >>> 1) << (header & 1);
}

/** The bytes of such a key with its padding, which lets a kernel take eight bytes at a time. */
export function paddedLengthOf(header: u32): u32 {
  return (lengthOf(header) + 7) & ~7;
}

export function keyBytesOf(key: u32): u32 {
  return KEY_WIDTH === VARIES ? paddedLengthOf(load<u32>(key, 4)) + 8 : KEY_WIDTH;
}

export function payloadBytesOf(payload: u32, width: i32): u32 {
  return width === VARIES ? (load<u32>(payload) + 7) & ~3 : width;
}

export function recordBytesOf(record: u32, payloadWidth: i32): u32 {
  return keyBytesOf(record) + payloadBytesOf(record + keyBytesOf(record), payloadWidth);
}

/** Eight bytes that are aligned only as words are. */
export function loadTwoWords(at: u32): u64 {
  return load<u64>(at, 0, 4);
}

function copyFourWords(to: u32, from: u32): void {
  if (ASC_FEATURE_SIMD) v128.store(to, v128.load(from, 0, 4), 0, 4);
  else {
    store<u64>(to, loadTwoWords(from), 0, 4);
    store<u64>(to, loadTwoWords(from + 8), 8, 4);
  }
}

/** Copies whole words. For the few that a record mostly has, a call of `memory.copy` would cost more than all else. */
export function copyWords(to: u32, from: u32, bytes: u32): void {
  if (bytes >= 16) {
    copyFourWords(to, from);
    // V8 unrolls no loop, so up to eight words take none.
    if (bytes > 32) for (let i: u32 = 16; i < bytes - 16; i += 16) copyFourWords(to + i, from + i);
    if (bytes > 16) copyFourWords(to + bytes - 16, from + bytes - 16);
  } else if (bytes >= 8) {
    store<u64>(to, loadTwoWords(from), 0, 4);
    if (bytes > 8) store<u64>(to + bytes - 8, loadTwoWords(from + bytes - 8), 0, 4);
  } else if (bytes > 0) store<u32>(to, load<u32>(from));
}
