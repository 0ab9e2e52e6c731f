// The numbers of a typed array as keys, and their way into the buckets of a sort. A key is a number's bits, changed so that signed
// comparisons give its order.
import { FLOATING, SPLITTER_BYTES, UNSIGNED } from '../sort-layout';
import { keyAt } from './radix';
import { copyWords } from './records';
import { claim } from './tails';
import { KEY_WIDTH } from './widths';

function storeKey(at: u32, key: i64): void {
  if (KEY_WIDTH === 4) store<i32>(at, <i32>key);
  else store<i64>(at, key);
}

/** All the bits of a number but its sign. */
function magnitude(): i64 {
  return KEY_WIDTH === 4 ? <i64>i32.MAX_VALUE : i64.MAX_VALUE;
}

/** This mapping is its own inverse. */
function flip(bits: i64, kind: u32): i64 {
  if (kind === FLOATING) return bits ^ ((bits >> 63) & magnitude());
  return kind === UNSIGNED ? bits ^ ~magnitude() : bits;
}

export function encode(at: u32, end: u32, kind: u32): void {
  const infinity = KEY_WIDTH === 4 ? <i64>0x7f800000 : (<i64>0x7ff) << 52;
  for (; at < end; at += KEY_WIDTH) {
    const bits = keyAt(at);
    // Every NaN comes last, whatever its sign.
    if (kind === FLOATING && (bits & magnitude()) > infinity) storeKey(at, infinity | (infinity >> 1));
    else storeKey(at, flip(bits, kind));
  }
}

export function decode(at: u32, end: u32, kind: u32): void {
  for (; at < end; at += KEY_WIDTH) storeKey(at, flip(keyAt(at), kind));
}

export function classify(
  start: u32,
  end: u32,
  index: f64,
  splitters: u32,
  half: u32,
  buckets: u32,
  sizes: u32,
): void {
  let to = buckets;
  for (let at = start; at < end; at += KEY_WIDTH, to += 4) {
    const key = keyAt(at);
    let found = splitters;
    for (let step = half * SPLITTER_BYTES; step >= <u32>SPLITTER_BYTES; step >>>= 1) {
      const splitter = found + step - SPLITTER_BYTES;
      // Which way it goes cannot be predicted, so only a tie takes a branch.
      if (key !== load<i64>(splitter)) found += step * <u32>(key > load<i64>(splitter));
      else if (index + <f64>((at - start) / KEY_WIDTH) >= load<f64>(splitter, 8)) found += step;
    }
    store<u32>(to, sizes + ((found - splitters) / SPLITTER_BYTES) * 4);
  }
  for (let at = buckets; at < to; at += 4) claim(load<u32>(at), KEY_WIDTH);
}

export function scatter(at: u32, end: u32, buckets: u32): void {
  for (; at + 4 * KEY_WIDTH <= end; at += 4 * KEY_WIDTH, buckets += 16) {
    let a = load<u32>(buckets);
    let b = load<u32>(buckets, 4);
    let c = load<u32>(buckets, 8);
    let d = load<u32>(buckets, 12);
    a = claim(a, KEY_WIDTH);
    b = claim(b, KEY_WIDTH);
    c = claim(c, KEY_WIDTH);
    d = claim(d, KEY_WIDTH);
    copyWords(a, at, KEY_WIDTH);
    copyWords(b, at + KEY_WIDTH, KEY_WIDTH);
    copyWords(c, at + 2 * KEY_WIDTH, KEY_WIDTH);
    copyWords(d, at + 3 * KEY_WIDTH, KEY_WIDTH);
  }
  for (; at < end; at += KEY_WIDTH, buckets += 4)
    copyWords(claim(load<u32>(buckets), KEY_WIDTH), at, KEY_WIDTH);
}
