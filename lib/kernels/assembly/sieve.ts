// How long a search is cannot be predicted, and each wrong guess costs more than a whole search. But most keys that have an entry are
// in their first four slots, so the sieve looks there without any branch, for four records of a fixed width at a time. All the inserts
// of one key go the same way, and so keep their order.
//
// It makes three passes over a word for each record. In one pass, the loads would wait for the addresses of the stores, as tails.ts says.
import {
  IS_SIEVED,
  LEFT,
  OTHERS,
  PAIR_LIST,
  PAIRS,
  REACH,
  MULTIPLIER,
  SHIFT,
  SHUFFLES,
  SLOTS,
  TAKEN,
} from '../layout';
import { copyWords } from './records';
import { differenceOf, homeOf, shardOf } from './slots';
import { KEY_WIDTH, slotWidth } from './widths';

/** The word at a place from each of four addresses. */
function gather(a: u32, b: u32, c: u32, d: u32, place: u32): v128 {
  const two = v128.load32_lane(b + place, v128.load32_zero(a + place), 1);
  return v128.load32_lane(d + place, v128.load32_lane(c + place, two, 2), 3);
}

/** The word at a place in each of four records that follow each other. */
function wordsOf(record: u32, place: u32): v128 {
  const width = slotWidth();
  if (width === 4) return v128.load(record);
  if (width === 8) return i32x4.shuffle(v128.load(record + place), v128.load(record + place, 16), 0, 2, 4, 6);
  return gather(record, record + width, record + 2 * width, record + 3 * width, place);
}

function hashesOf(record: u32): v128 {
  return v128.or(wordsOf(record, 0), i32x4.splat(1));
}

/** Writes the address of each record's first slot. */
function findHomes(header: u32, record: u32, at: u32, end: u32, isOneShard: bool): void {
  if (ASC_FEATURE_SIMD) {
    const shard = shardOf(header, load<u32>(record));
    const slots = v128.load32_splat(shard, SLOTS);
    const multiplier = v128.load32_splat(shard, MULTIPLIER);
    const shift = load<u32>(shard, SHIFT);
    for (; isOneShard && at + 16 <= end; at += 16, record += 4 * slotWidth()) {
      const indices = i32x4.shr_u(i32x4.mul(hashesOf(record), multiplier), shift);
      v128.store(at, i32x4.add(slots, i32x4.mul(indices, i32x4.splat(slotWidth()))));
    }
  }
  for (; at < end; at += 4, record += slotWidth())
    store<u32>(at, homeOf(shardOf(header, load<u32>(record)), load<u32>(record)));
}

/** Where each of four hashes is at a distance from its home, that distance in bytes plus 1. Otherwise 0. */
function matches(hashes: v128, a: u32, b: u32, c: u32, d: u32, slots: u32): v128 {
  const distance = slots * slotWidth();
  return v128.and(i32x4.eq(gather(a, b, c, d, distance), hashes), i32x4.splat(distance + 1));
}

/** Replaces the address of each record's first slot with that of the key's value, or with 0 unless the last slot in reach that has its hash has the key. */
function findValues(record: u32, at: u32, end: u32): void {
  const width = slotWidth();
  if (ASC_FEATURE_SIMD) {
    for (; at + 16 <= end; at += 16, record += 4 * width) {
      let a = load<u32>(at);
      let b = load<u32>(at, 4);
      let c = load<u32>(at, 8);
      let d = load<u32>(at, 12);
      const hashes = hashesOf(record);
      const near = i32x4.max_u(matches(hashes, a, b, c, d, 0), matches(hashes, a, b, c, d, 1));
      const far = i32x4.max_u(matches(hashes, a, b, c, d, 2), matches(hashes, a, b, c, d, 3));
      const match = i32x4.max_u(near, far);
      const slots = i32x4.add(v128.load(at), v128.and(match, i32x4.splat(~1)));
      let isFound = i32x4.gt_s(match, i32x4.splat(0));
      if (KEY_WIDTH > 4) {
        a = i32x4.extract_lane(slots, 0);
        b = i32x4.extract_lane(slots, 1);
        c = i32x4.extract_lane(slots, 2);
        d = i32x4.extract_lane(slots, 3);
        for (let place = 4; place < KEY_WIDTH; place += 4)
          isFound = v128.and(isFound, i32x4.eq(gather(a, b, c, d, place), wordsOf(record, place)));
      }
      v128.store(at, v128.and(i32x4.add(slots, i32x4.splat(KEY_WIDTH)), isFound));
    }
  }
  for (; at < end; at += 4, record += width) {
    const home = load<u32>(at);
    let slot: u32 = 0;
    for (let next = home; next < home + REACH * width; next += width)
      if (load<u32>(next) === (load<u32>(record) | 1)) slot = next;
    store<u32>(at, slot !== 0 && differenceOf(slot, record) === 0 ? slot + KEY_WIDTH : 0);
  }
}

/** Lists the pairs, and writes the addresses of the other records in place of the words. Gives the number of those records. */
function sortOut(header: u32, record: u32, at: u32, end: u32): u32 {
  const width = slotWidth();
  let pair = header + PAIR_LIST;
  let other = at;
  if (ASC_FEATURE_SIMD) {
    const places = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(width));
    for (; at + 16 <= end; at += 16, record += 4 * width) {
      const records = i32x4.add(i32x4.splat(record), places);
      const missed = i32x4.bitmask(i32x4.eq(v128.load(at), i32x4.splat(0)));
      const found = v128.load(header + 16 * (missed ^ 15), SHUFFLES);
      const others = v128.swizzle(records, v128.load(header + 16 * missed, SHUFFLES));
      const existing = v128.swizzle(v128.load(at), found);
      const incoming = i32x4.add(v128.swizzle(records, found), i32x4.splat(KEY_WIDTH));
      v128.store(pair, i32x4.shuffle(existing, incoming, 0, 4, 1, 5));
      v128.store(pair, i32x4.shuffle(existing, incoming, 2, 6, 3, 7), 16);
      v128.store(other, others);
      pair += 32 - 8 * popcnt(missed);
      other += 4 * popcnt(missed);
    }
  }
  for (; at < end; at += 4, record += width) {
    const value = load<u32>(at);
    store<u32>(pair, value);
    store<u32>(pair, record + KEY_WIDTH, 4);
    store<u32>(other, record);
    pair += 8 * <u32>(value !== 0);
    other += 4 * <u32>(value === 0);
  }
  return (other - header - OTHERS) >>> 2;
}

/** Sieves a block, and gives the address at which the inserts that it has not taken will start. */
export function sieve(header: u32, start: u32, end: u32, isOneShard: bool): u32 {
  const count = (end - start) / slotWidth();
  const words = header + OTHERS;
  findHomes(header, start, words, words + 4 * count, isOneShard);
  findValues(start, words, words + 4 * count);
  const left = sortOut(header, start, words, words + 4 * count);
  store<u32>(header, load<u32>(header, TAKEN) + count - left, TAKEN);
  store<u32>(header, count - left, PAIRS);
  store<u32>(header, left, LEFT);
  store<u32>(header, <u32>(left > 0), IS_SIEVED);
  return end - left * slotWidth();
}

/** Once the sieve's pairs are merged, moves the other inserts to the block's end. */
export function gatherOthers(header: u32, start: u32): void {
  for (let i = load<u32>(header, LEFT); i-- > 0;)
    copyWords(start + i * slotWidth(), load<u32>(header + 4 * i, OTHERS), slotWidth());
  store<u32>(header, 0, IS_SIEVED);
}
