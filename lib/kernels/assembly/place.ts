// Applying inserts a block at a time: the sieve finds the keys that are quick to find, and `place` finds or adds the others. Each lists
// a pair of addresses for every insert that must be merged.
import {
  ADDED,
  ANYWHERE,
  BLOCK,
  BY_CALLER,
  FULL,
  IN_SHARD,
  IS_SIEVED,
  KEEP,
  LEFT,
  PAIR_LIST,
  PAIRS,
  STOP,
  TAKEN,
  VARIES,
} from '../layout';
import { merge } from './merge';
import { copyWords, keyBytesOf, recordBytesOf } from './records';
import { prefetch } from './search';
import { gatherOthers, sieve } from './sieve';
import { occupy, probe, shardOf } from './slots';
import { areFixed, PAYLOAD_WIDTH, slotWidth, valueOffset } from './widths';

/** Takes what is left of a block, and gives the address that it has come to. */
export function place(header: u32, record: u32, end: u32, stopsAtNew: bool): u32 {
  let pair = header + PAIR_LIST;
  let left = load<u32>(header, LEFT);
  let added: u32 = 0;
  for (; left > 0 && record < end; record += recordBytesOf(record, PAYLOAD_WIDTH), left--) {
    const shard = shardOf(header, load<u32>(record));
    const slot = probe(shard, record);
    const incoming = record + keyBytesOf(record);
    store<u32>(pair, slot + valueOffset());
    store<u32>(pair, incoming, 4);
    if (load<u32>(slot) !== 0) pair += 8;
    else if (occupy(shard, slot, record)) {
      added++;
      if (PAYLOAD_WIDTH === VARIES) pair += 8;
      else copyWords(slot + valueOffset(), incoming, PAYLOAD_WIDTH);
      if (!stopsAtNew) continue;
      store<u32>(header, record, STOP);
      end = 0;
    } else {
      store<i32>(header, FULL, STOP);
      break;
    }
  }
  store<u32>(header, load<u32>(header, TAKEN) + load<u32>(header, LEFT) - left, TAKEN);
  store<u32>(header, load<u32>(header, ADDED) + added, ADDED);
  store<u32>(header, left, LEFT);
  store<u32>(header, (pair - header - PAIR_LIST) >>> 3, PAIRS);
  return record;
}

export function insert(
  header: u32,
  record: u32,
  end: u32,
  operation: u32,
  locality: u32,
  maySieve: bool,
  stopsAtNew: bool,
): u32 {
  store<u64>(header, 0, TAKEN);
  store<u64>(header, 0, PAIRS);
  while (record < end && load<u32>(header, STOP) === 0) {
    if (load<u32>(header, LEFT) > 0) {
      if (areFixed() && load<u32>(header, IS_SIEVED)) gatherOthers(header, record);
      record = place(header, record, end, stopsAtNew);
    } else {
      const isMany = end - record > 4 * slotWidth();
      store<u32>(header, BLOCK, LEFT);
      store<u32>(header, 0, IS_SIEVED);
      if (isMany && locality === ANYWHERE) prefetch(header, record, end, PAYLOAD_WIDTH);
      if (!(areFixed() && isMany && maySieve)) continue;
      record = sieve(header, record, min(end, record + BLOCK * slotWidth()), locality === IN_SHARD);
    }
    if (operation === BY_CALLER) break;
    if (operation !== KEEP) merge(header, operation);
    store<u32>(header, 0, PAIRS);
  }
  return record;
}
