// Bringing together the values that have the same key. structures/multimap/README.md draws the entries.
import { ENTRY_COUNT, ENTRY_KEY, ENTRY_KEY_BYTES, ENTRY_VALUE_BYTES, VARIES } from '../layout';
import { copyWords, keyBytesOf, loadTwoWords, payloadBytesOf } from './records';
import { KEY_WIDTH, PAYLOAD_WIDTH } from './widths';

// A group, while it is counted. Once it has its entry, the second word says where its next value goes.
const GROUP_KEY = 0;
const GROUP_VALUE_BYTES = 4;
const GROUP_COUNT = 8;
const GROUP_BYTES = 12;

// An item is a record, or else an entry.
function keyOf(item: u32, isEntry: bool): u32 {
  return isEntry ? item + ENTRY_KEY : item;
}

function valuesOf(item: u32, isEntry: bool): u32 {
  return keyOf(item, isEntry) + keyBytesOf(keyOf(item, isEntry));
}

function valueBytesOf(item: u32, isEntry: bool): u32 {
  return isEntry ? load<u32>(item, ENTRY_VALUE_BYTES) : payloadBytesOf(valuesOf(item, false), PAYLOAD_WIDTH);
}

/** The first two words of keys of varying width differ if their lengths do. */
function areEqual(a: u32, b: u32): bool {
  const bytes = keyBytesOf(a);
  if (KEY_WIDTH === VARIES) {
    for (let i: u32 = 0; i < bytes; i += 8) if (loadTwoWords(a + i) !== loadTwoWords(b + i)) return false;
  } else for (let i: u32 = 0; i < bytes; i += 4) if (load<u32>(a + i) !== load<u32>(b + i)) return false;
  return true;
}

function groupItems(start: u32, end: u32, isEntry: bool, work: u32, out: u32): u32 {
  let items: u32 = 0;
  for (let item = start; item < end; items++) item = valuesOf(item, isEntry) + valueBytesOf(item, isEntry);
  const shift = clz(items) - 1;
  const mask = (<u32>-1) >>> shift;
  const groupsOfItems = work + 4 * (mask + 1);
  const groups = groupsOfItems + 4 * items;
  for (let slot = work; slot < groupsOfItems; slot += 8) store<u64>(slot, 0);

  let next = groups;
  for (let item = start, note = groupsOfItems; item < end; note += 4) {
    const key = keyOf(item, isEntry);
    // The hash's lowest bits have chosen the partition, and its highest the rank.
    let slot = (load<u32>(key) * 0x9e3779b1) >>> shift;
    let group: u32;
    while ((group = load<u32>(work + 4 * slot)) !== 0) {
      if (areEqual(key, load<u32>(group, GROUP_KEY))) break;
      slot = (slot + 1) & mask;
    }
    if (group === 0) {
      store<u32>(work + 4 * slot, (group = next));
      store<u32>(group, key, GROUP_KEY);
      store<u64>(group, 0, GROUP_VALUE_BYTES, 4);
      next += GROUP_BYTES;
    }
    const bytes = valueBytesOf(item, isEntry);
    store<u32>(note, group);
    store<u32>(group, load<u32>(group, GROUP_VALUE_BYTES) + bytes, GROUP_VALUE_BYTES);
    store<u32>(
      group,
      load<u32>(group, GROUP_COUNT) + (isEntry ? load<u32>(item, ENTRY_COUNT) : 1),
      GROUP_COUNT,
    );
    item = valuesOf(item, isEntry) + bytes;
  }

  for (let group = groups; group < next; group += GROUP_BYTES) {
    const keyBytes = keyBytesOf(load<u32>(group, GROUP_KEY));
    const valueBytes = load<u32>(group, GROUP_VALUE_BYTES);
    store<u32>(out, keyBytes, ENTRY_KEY_BYTES);
    store<u32>(out, valueBytes, ENTRY_VALUE_BYTES);
    store<u32>(out, load<u32>(group, GROUP_COUNT), ENTRY_COUNT);
    copyWords(out + ENTRY_KEY, load<u32>(group, GROUP_KEY), keyBytes);
    store<u32>(group, out + ENTRY_KEY + keyBytes, GROUP_VALUE_BYTES);
    out += ENTRY_KEY + keyBytes + valueBytes;
  }

  for (let item = start, note = groupsOfItems; item < end; note += 4) {
    const group = load<u32>(note);
    const to = load<u32>(group, GROUP_VALUE_BYTES);
    const bytes = valueBytesOf(item, isEntry);
    store<u32>(group, to + bytes, GROUP_VALUE_BYTES);
    copyWords(to, valuesOf(item, isEntry), bytes);
    item = valuesOf(item, isEntry) + bytes;
  }
  store<u32>(work, (next - groups) / GROUP_BYTES);
  return out;
}

export function groupRecords(start: u32, end: u32, work: u32, out: u32): u32 {
  return groupItems(start, end, false, work, out);
}

export function groupEntries(start: u32, end: u32, work: u32, out: u32): u32 {
  return groupItems(start, end, true, work, out);
}
