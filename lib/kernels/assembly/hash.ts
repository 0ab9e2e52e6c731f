// Hashing keys. Besides its hash a key has a route, which chooses its rank. Since that is a second hash, a rank's keys have all 2^32
// hashes among them however many ranks there are. Where one number has both, the hash is its low half.
import { SEED, VARIES } from '../layout';
import { keyBytesOf, lengthOf, loadTwoWords } from './records';
import { KEY_WIDTH } from './widths';

/** A one-to-one mapping in which each bit bears on all others. structures/hash-table/keys/fixed.ts has its inverse. */
function scramble(x: u32): u32 {
  x = (x ^ (x >>> 16)) * 0x21f0aaad;
  x = (x ^ (x >>> 15)) * 0x735a2d97;
  return x ^ (x >>> 15);
}

/** The first word can be had back from the hash and the others, so the hash replaces it and takes no room. */
export function hashFixed(key: u32): u64 {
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

/** Hashes a key of varying width, and clears its padding. */
function hashVarying(key: u32): u64 {
  const header = load<u32>(key, 4);
  let state = (<u64>(header * 0x2c1b3c6d)) << 24;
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

function scrambleFour(x: v128): v128 {
  x = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 16)), i32x4.splat(0x21f0aaad));
  x = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 15)), i32x4.splat(0x735a2d97));
  return v128.xor(x, i32x4.shr_u(x, 15));
}

/** Does what `hash` does for four keys of one or two words. */
function hashFour(key: u32, ranks: u32, owners: u32): void {
  let route = v128.load(key);
  if (KEY_WIDTH === 4) {
    route = scrambleFour(v128.xor(route, i32x4.splat(SEED)));
    v128.store(key, route);
  } else {
    const seconds = i32x4.shuffle(route, v128.load(key, 16), 1, 3, 5, 7);
    const rest = scrambleFour(v128.xor(seconds, i32x4.splat(SEED)));
    const hashes = scrambleFour(v128.xor(i32x4.shuffle(route, v128.load(key, 16), 0, 2, 4, 6), rest));
    v128.store(key, i32x4.shuffle(hashes, seconds, 0, 4, 1, 5));
    v128.store(key, i32x4.shuffle(hashes, seconds, 2, 6, 3, 7), 16);
    route = i32x4.mul(v128.xor(hashes, rest), i32x4.splat(0x2c1b3c6d));
  }
  v128.store(owners, i32x4.shr_u(i32x4.mul(i32x4.shr_u(route, 13), i32x4.splat(ranks)), 19));
}

export function hash(key: u32, end: u32, ranks: u32, owners: u32): void {
  if (ASC_FEATURE_SIMD) {
    if (KEY_WIDTH === 4 || KEY_WIDTH === 8)
      for (; key + 4 * KEY_WIDTH <= end; key += 4 * KEY_WIDTH, owners += 16) hashFour(key, ranks, owners);
  }
  for (; key < end; key += keyBytesOf(key), owners += 4) {
    const both = KEY_WIDTH === VARIES ? hashVarying(key) : hashFixed(key);
    store<u32>(key, <u32>both);
    store<u32>(owners, (<u32>(both >>> 45) * ranks) >>> 19);
  }
}
