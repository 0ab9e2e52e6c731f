// Hashing keys. Besides its hash a key has a route, which chooses its rank. Since that is a second hash, a rank's keys have all 2^32
// hashes among them however many ranks there are.
import { SEED, VARIES } from '../layout';
import { lengthOf, loadTwoWords } from './records';
import { KEY_WIDTH } from './widths';

/** A one-to-one mapping in which each bit bears on all others. structures/hash-table/keys/fixed.ts has its inverse. */
function scramble(x: u32): u32 {
  x = (x ^ (x >>> 16)) * 0x21f0aaad;
  x = (x ^ (x >>> 15)) * 0x735a2d97;
  return x ^ (x >>> 15);
}

/** The first word can be had back from the hash and the others, so the hash replaces it and takes no room. */
function hashFixed(key: u32): u64 {
  let rest: u32 = SEED;
  if (KEY_WIDTH > 4) rest = scramble(rest ^ load<u32>(key, 4));
  if (KEY_WIDTH > 8) for (let i = 8; i < KEY_WIDTH; i += 4) rest = scramble(rest ^ load<u32>(key + i));
  const hashed = scramble(load<u32>(key) ^ rest);
  // A key of one word is no more than its hash.
  const route = KEY_WIDTH === 4 ? hashed : (hashed ^ rest) * 0x2c1b3c6d;
  return ((<u64>route) << 32) | hashed;
}

function mix(state: u64, word: u64): u64 {
  state = (state ^ word) * (((<u64>0x9e3779b9) << 32) | 0x7f4a7c15);
  state = (state ^ (state >>> 32)) * (((<u64>0xbf58476d) << 32) | 0x1ce4e5b9);
  return state ^ (state >>> 29);
}

/** It also clears the key's padding. */
function hashVarying(key: u32): u64 {
  const header = load<u32>(key, 4);
  let state = <u64>(header * 0x2c1b3c6d) << 24;
  let at = key + 8;
  let left = lengthOf(header);
  for (; left > 8; left -= 8, at += 8) state = mix(state, loadTwoWords(at));
  if (left > 0) {
    const last = loadTwoWords(at) & (u64.MAX_VALUE >>> (64 - 8 * left));
    store<u64>(at, last, 0, 4);
    state = mix(state, last);
  }
  return state;
}

/** The low half is the hash, and the high half is the route. */
export function hashAndRoute(key: u32): u64 {
  return KEY_WIDTH === VARIES ? hashVarying(key) : hashFixed(key);
}

export function rankOf(both: u64, ranks: u32): u32 {
  return (<u32>(both >>> 45) * ranks) >>> 19;
}

export function hash(key: u32, ranks: u32): u32 {
  const both = hashAndRoute(key);
  store<u32>(key, <u32>both);
  return rankOf(both, ranks);
}
