// Finding or adding the keys of a block of inserts.
import { ADDED, BLOCK, NEXT, OTHERS, PAIRS, SCATTER, SHIFT, SLOTS, STOP, VARIES } from '../layout';
import { copyWords, keyBytesOf, recordBytesOf } from './records';
import { differenceOf, occupy, probe, shardOf } from './slots';
import { KEY_WIDTH, PAYLOAD_WIDTH, slotWidth, valueOffset } from './widths';

export function place(header: u32, record: u32, end: u32, pairs: u32, stopsAtNew: bool): u32 {
  let pair = pairs;
  let taken: u32 = 0;
  let added: u32 = 0;
  store<u32>(header, 0, STOP);
  for (; record < end; record += recordBytesOf(record, PAYLOAD_WIDTH), taken++) {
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
      store<i32>(header, -1, STOP);
      break;
    }
  }
  store<u32>(header, record, NEXT);
  store<u32>(header, (pair - pairs) >>> 3, PAIRS);
  store<u32>(header, added, ADDED);
  return taken;
}

export function blockEnd(record: u32, end: u32): u32 {
  for (let left = BLOCK; left > 0 && record < end; left--) record += recordBytesOf(record, PAYLOAD_WIDTH);
  return record;
}

/** Whether a slot has another key than a record of fixed width. It takes no branch. */
function differs(slot: u32, record: u32, hash: u32): u32 {
  return <u32>(((load<u32>(slot) ^ hash) | differenceOf(slot, record)) !== 0);
}

function sieveAll(header: u32, start: u32, end: u32, pairs: u32, isOneShard: bool): u32 {
  const width = slotWidth();
  const first = shardOf(header, load<u32>(start));
  let slots = load<u32>(first, SLOTS);
  let scatter = load<u32>(first, SCATTER);
  let shift = load<u32>(first, SHIFT);
  let pair = pairs;
  let other = pairs + OTHERS;
  for (let record = start; record < end; record += width) {
    if (!isOneShard) {
      const shard = shardOf(header, load<u32>(record));
      slots = load<u32>(shard, SLOTS);
      scatter = load<u32>(shard, SCATTER);
      shift = load<u32>(shard, SHIFT);
    }
    const hash = load<u32>(record) | 1;
    const home = slots + ((hash * scatter) >>> shift) * width;
    const isNotHome = differs(home, record, hash);
    const isOther = isNotHome & differs(home + width, record, hash);
    store<u32>(pair, home + width * isNotHome + KEY_WIDTH);
    store<u32>(pair, record + KEY_WIDTH, 4);
    store<u32>(other, record);
    pair += 8 - 8 * isOther;
    other += 4 * isOther;
  }
  return (pair - pairs) >>> 3;
}

/**
 * How long a search is cannot be predicted, and each wrong guess costs more than a whole search. But most keys that have an entry are
 * in their first two slots, so this looks there without any branch. All the inserts of one key go the same way, and so keep their order.
 */
export function sieve(header: u32, start: u32, end: u32, pairs: u32, isOneShard: bool): u32 {
  // Each call is compiled by itself, so the first keeps its shard in registers.
  if (isOneShard) return sieveAll(header, start, end, pairs, true);
  return sieveAll(header, start, end, pairs, false);
}

export function gatherOthers(pairs: u32, count: u32, end: u32): u32 {
  for (let other = pairs + OTHERS + 4 * count; other > pairs + OTHERS;) {
    other -= 4;
    end -= slotWidth();
    copyWords(end, load<u32>(other), slotWidth());
  }
  return end;
}
