// Finding or adding the keys of a block of inserts.
import { ADDED, BLOCK, NEXT, PAIRS, SCATTER, SHIFT, SLOTS, STOP, VARIES } from '../layout';
import { copyWords, keyBytesOf, recordBytesOf } from './records';
import { differenceOf, occupy, probe, shardOf } from './slots';
import { areFixed, KEY_WIDTH, PAYLOAD_WIDTH, slotWidth, valueOffset } from './widths';

/** Lists a pair, and gives where the next goes. */
function listPair(pair: u32, value: u32, incoming: u32): u32 {
  store<u32>(pair, value);
  store<u32>(pair, incoming, 4);
  return pair + 8;
}

/** Places one insert. Gives where the next pair goes, or 0 if the shard is full. */
function placeOne(header: u32, record: u32, pair: u32): u32 {
  const shard = shardOf(header, load<u32>(record));
  const slot = probe(shard, record);
  const value = slot + valueOffset();
  const incoming = record + keyBytesOf(record);
  if (load<u32>(slot) !== 0) return listPair(pair, value, incoming);
  if (!occupy(shard, slot, record)) return 0;
  store<u32>(header, load<u32>(header, ADDED) + 1, ADDED);
  if (PAYLOAD_WIDTH === VARIES) return listPair(pair, value, incoming);
  copyWords(value, incoming, PAYLOAD_WIDTH);
  return pair;
}

function finish(header: u32, next: u32, pairs: u32, pairsEnd: u32): void {
  store<u32>(header, next, NEXT);
  store<u32>(header, (pairsEnd - pairs) >>> 3, PAIRS);
}

function placeInOrder(header: u32, record: u32, end: u32, most: u32, pairs: u32, stopsAtNew: bool): u32 {
  let pair = pairs;
  let taken: u32 = 0;
  while (record < end && taken < most) {
    const next = placeOne(header, record, pair);
    if (next === 0) {
      store<i32>(header, -1, STOP);
      break;
    }
    if (stopsAtNew && load<u32>(header, ADDED) !== 0) {
      store<u32>(header, record, STOP);
      end = 0;
    }
    pair = next;
    record += recordBytesOf(record, PAYLOAD_WIDTH);
    taken++;
  }
  finish(header, record, pairs, pair);
  return taken;
}

/** Drops the pairs of the records from `first` on. Gives the new end of the list. */
function dropPairsFrom(first: u32, pairs: u32, pairsEnd: u32): u32 {
  let kept = pairs;
  for (let pair = pairs; pair < pairsEnd; pair += 8)
    if (load<u32>(pair, 4) <= first) kept = listPair(kept, load<u32>(pair), load<u32>(pair, 4));
  return kept;
}

/**
 * How long a search is cannot be predicted, and each wrong guess costs more than a whole search. But nine in ten keys that have an
 * entry are in their first two slots, so a first pass looks there without any branch, and leaves only the rest to be searched for.
 * All the inserts of one key go the same way, and so keep their order.
 */
function placeInTwoPasses(header: u32, start: u32, end: u32, most: u32, pairs: u32, isOneShard: bool): u32 {
  const width = slotWidth();
  const others = pairs + 8 * BLOCK;
  let othersEnd = others;
  let pair = pairs;
  const first = shardOf(header, load<u32>(start));
  let slots = load<u32>(first, SLOTS);
  let scatter = load<u32>(first, SCATTER);
  let shift = load<u32>(first, SHIFT);
  end = start + min<u32>(most * width, end - start);
  for (let record = start; record < end; record += width) {
    if (!isOneShard) {
      const shard = shardOf(header, load<u32>(record));
      slots = load<u32>(shard, SLOTS);
      scatter = load<u32>(shard, SCATTER);
      shift = load<u32>(shard, SHIFT);
    }
    const hash = load<u32>(record) | 1;
    const home = slots + ((hash * scatter) >>> shift) * width;
    const slot = home + width * <u32>(load<u32>(home) !== hash);
    const isOther = <u32>(((load<u32>(slot) ^ hash) | differenceOf(slot, record)) !== 0);
    pair = listPair(pair, slot + KEY_WIDTH, record + KEY_WIDTH) - 8 * isOther;
    store<u32>(othersEnd, record);
    othersEnd += 4 * isOther;
  }
  for (let other = others; other < othersEnd; other += 4) {
    const next = placeOne(header, load<u32>(other), pair);
    if (next === 0) {
      end = load<u32>(other);
      pair = dropPairsFrom(end, pairs, pair);
      store<i32>(header, -1, STOP);
      break;
    }
    pair = next;
  }
  finish(header, end, pairs, pair);
  return (end - start) / width;
}

export function place(header: u32, start: u32, end: u32, most: u32, pairs: u32, stopsAtNew: bool, isOneShard: bool): u32 {
  store<u32>(header, 0, ADDED);
  store<u32>(header, 0, STOP);
  if (stopsAtNew || !areFixed()) return placeInOrder(header, start, end, most, pairs, stopsAtNew);
  // Each call is compiled by itself, so the first keeps its shard in registers.
  if (isOneShard) return placeInTwoPasses(header, start, end, most, pairs, true);
  return placeInTwoPasses(header, start, end, most, pairs, false);
}
