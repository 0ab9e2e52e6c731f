// Finding the elements of an array whose blocks are dealt to the ranks in turn.

/** Divides by multiplying with a reciprocal that is rounded down, which leaves a quotient at most 1 too low. */
function divideFour(x: v128, divisor: v128, reciprocal: v128): v128 {
  const low = i64x2.extmul_low_i32x4_u(x, reciprocal);
  const quotient = i32x4.shuffle(low, i64x2.extmul_high_i32x4_u(x, reciprocal), 1, 3, 5, 7);
  return i32x4.sub(quotient, i32x4.ge_u(i32x4.sub(x, i32x4.mul(quotient, divisor)), divisor));
}

export function locate(at: u32, end: u32, blockSize: u32, ranks: u32, owners: u32): void {
  if (ASC_FEATURE_SIMD) {
    const sizes = i32x4.splat(blockSize);
    const perSize = i32x4.splat(u32.MAX_VALUE / blockSize);
    const perRank = i32x4.splat(u32.MAX_VALUE / ranks);
    for (; at + 16 <= end; at += 16, owners += 16) {
      const blocks = divideFour(v128.load(at), sizes, perSize);
      const rounds = divideFour(blocks, i32x4.splat(ranks), perRank);
      v128.store(at, i32x4.sub(v128.load(at), i32x4.mul(i32x4.sub(blocks, rounds), sizes)));
      v128.store(owners, i32x4.sub(blocks, i32x4.mul(rounds, i32x4.splat(ranks))));
    }
  }
  for (; at < end; at += 4, owners += 4) {
    const block = load<u32>(at) / blockSize;
    store<u32>(at, load<u32>(at) - (block - block / ranks) * blockSize);
    store<u32>(owners, block % ranks);
  }
}
