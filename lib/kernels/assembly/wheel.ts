// A hierarchical timing wheel. structures/event-simulation/README.md draws it.
import {
  EVENT_VALUE,
  FULL_BYTES,
  FULL_SLOT,
  LEVEL_STARTS,
  SLOT_HEADERS,
  TIMES_BYTES,
  TIMES_END,
  TIMES_LEAST,
  TIMES_LIMIT,
  WHEEL_LEVELS,
  WHEEL_SLOTS,
} from '../calendar-layout';
import { VARIES } from '../layout';
import { copyWords } from './records';
import { PAYLOAD_WIDTH } from './widths';

export function eventBytesOf(record: u32): u32 {
  return PAYLOAD_WIDTH === VARIES ? load<u32>(record, EVENT_VALUE) : PAYLOAD_WIDTH;
}

/** The numbers of slots stay in doubles, where they are exact, since they may need 54 bits. */
function findSlot(state: u32, time: f64): u32 {
  let number = floor<f64>(time / load<f64>(state));
  let level: u32 = 0;
  let slot = number - load<f64>(state, LEVEL_STARTS);
  while (slot >= WHEEL_SLOTS) {
    number = floor<f64>(number / WHEEL_SLOTS);
    slot = number - load<f64>(state + 8 * ++level, LEVEL_STARTS);
  }
  return WHEEL_SLOTS * level + <i32>slot;
}

export function slotOf(state: u32, time: f64): u32 {
  return findSlot(state, time);
}

export function turnTo(state: u32, time: f64): void {
  let number = floor<f64>(time / load<f64>(state));
  for (let level: u32 = 0; level < <u32>WHEEL_LEVELS; level++) {
    number = floor<f64>(number / WHEEL_SLOTS);
    store<f64>(state + 8 * level, number * WHEEL_SLOTS, LEVEL_STARTS);
  }
}

export function file(state: u32, record: u32, end: u32, notBefore: f64): u32 {
  for (; record < end; record += eventBytesOf(record)) {
    const time = load<f64>(record);
    if (time < notBefore) continue;
    const slot = findSlot(state, time);
    const header = state + SLOT_HEADERS + TIMES_BYTES * slot;
    const to = load<u32>(header, TIMES_END);
    const bytes = eventBytesOf(record);
    if (bytes > load<u32>(header, TIMES_LIMIT) - to) {
      store<u32>(state, slot, FULL_SLOT);
      store<u32>(state, bytes, FULL_BYTES);
      break;
    }
    store<u32>(header, to + bytes, TIMES_END);
    if (time < load<f64>(header, TIMES_LEAST)) store<f64>(header, time, TIMES_LEAST);
    copyWords(to, record, bytes);
  }
  return record;
}

export function earliest(state: u32, slot: u32): f64 {
  for (; slot < <u32>(WHEEL_LEVELS * WHEEL_SLOTS); slot++) {
    const least = load<f64>(state + SLOT_HEADERS + TIMES_BYTES * slot, TIMES_LEAST);
    if (least < Infinity) return least;
  }
  return Infinity;
}
