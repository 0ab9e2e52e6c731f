// Threefry-2x32 with 13 rounds, by Salmon, Moraes, Dror and Shaw (2011). It turns an entity and a count into 64 random bits, so a stream
// needs no state but its count, and four of its numbers can be made at once.
import { DRAWS } from '../calendar-layout';

const PARITY: u32 = 0x1bd11bda;
/** The seed has 53 bits. The upper word of a count goes into the key's other 11. */
const COUNT_SHIFT: u32 = 21;
const ONE: u64 = 0x3ff0000000000000;

/** A word for each of four counts, or in the twin for one. */
function spread<Words>(word: u32): Words {
  return isVector<Words>() ? i32x4.splat(word) : word;
}

function plus<Words>(a: Words, b: Words): Words {
  return isVector<Words>() ? i32x4.add(a, b) : a + b;
}

function mixed<Words>(word: Words, bits: u32, other: Words): Words {
  if (isVector<Words>()) return v128.xor(v128.or(i32x4.shl(word, bits), i32x4.shr_u(word, 32 - bits)), other);
  return rotl(word, bits) ^ other;
}

/** The upper 52 bits are the fraction of a double from 1 up to 2. */
function storeNumbers<Words>(to: u32, high: Words, low: Words): void {
  if (isVector<Words>()) {
    const one = i64x2.splat(ONE);
    v128.store(to, f64x2.sub(v128.or(i64x2.shr_u(i32x4.shuffle(low, high, 0, 4, 1, 5), 12), one), one));
    v128.store(to, f64x2.sub(v128.or(i64x2.shr_u(i32x4.shuffle(low, high, 2, 6, 3, 7), 12), one), one), 16);
  } else store<f64>(to, (<f64>high * 1048576 + <f64>(low >>> 12)) / 4503599627370496);
}

function encrypt<Words>(to: u32, a: Words, b: Words, key0: Words, key1: Words): void {
  const key2 = mixed<Words>(mixed<Words>(key0, 0, key1), 0, spread<Words>(PARITY));
  a = plus(a, key0);
  b = plus(b, key1);
  b = mixed(b, 13, (a = plus(a, b)));
  b = mixed(b, 15, (a = plus(a, b)));
  b = mixed(b, 26, (a = plus(a, b)));
  b = mixed(b, 6, (a = plus(a, b)));
  a = plus(a, key1);
  b = plus(b, plus(key2, spread<Words>(1)));
  b = mixed(b, 17, (a = plus(a, b)));
  b = mixed(b, 29, (a = plus(a, b)));
  b = mixed(b, 16, (a = plus(a, b)));
  b = mixed(b, 24, (a = plus(a, b)));
  a = plus(a, key2);
  b = plus(b, plus(key0, spread<Words>(2)));
  b = mixed(b, 13, (a = plus(a, b)));
  b = mixed(b, 15, (a = plus(a, b)));
  b = mixed(b, 26, (a = plus(a, b)));
  b = mixed(b, 6, (a = plus(a, b)));
  a = plus(a, key0);
  b = plus(b, plus(key1, spread<Words>(3)));
  b = mixed(b, 17, (a = plus(a, b)));
  storeNumbers(to, a, b);
}

export function draw(streams: u32, end: u32, to: u32, seedLow: u32, seedHigh: u32): void {
  for (let stream = streams; stream < end; stream += 16) {
    const entity = load<u32>(stream);
    const low = load<u32>(stream, 4);
    const key = seedHigh + (load<u32>(stream, 8) << COUNT_SHIFT);
    if (ASC_FEATURE_SIMD) {
      const counts = i32x4.add(i32x4.splat(low), i32x4(0, 1, 2, 3));
      const carries = i32x4.shl(i32x4.shr_u(v128.andnot(i32x4.splat(low), counts), 31), COUNT_SHIFT);
      encrypt<v128>(to, counts, i32x4.splat(entity), i32x4.splat(seedLow), i32x4.add(i32x4.splat(key), carries));
    } else {
      for (let i: u32 = 0; i < <u32>DRAWS; i++)
        encrypt<u32>(to + 8 * i, low + i, entity, seedLow, key + (<u32>(low + i < low) << COUNT_SHIFT));
    }
    to += 8 * DRAWS;
  }
}
