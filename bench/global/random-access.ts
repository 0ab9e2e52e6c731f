// RandomAccess of the HPC Challenge: four times as many updates as a table has words, each an exclusive or at a place that it chooses itself.
import { GlobalArray, type Rank } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { timed } from '../harness/contenders.js';

const BATCH = 8192;
/** The stream is the powers of x, modulo x^64 + x^2 + x + 1 over the field of two elements. */
const POLYNOMIAL = 7;

const timesX = (word: bigint): bigint =>
  BigInt.asUintN(64, word << 1n) ^ ((word >> 63n) * BigInt(POLYNOMIAL));

function product(a: bigint, b: bigint): bigint {
  let result = 0n;
  for (let bit = 63n; bit >= 0n; bit--) result = timesX(result) ^ (((b >> bit) & 1n) * a);
  return result;
}

function power(exponent: number): bigint {
  if (exponent === 0) return 1n;
  const root = power(Math.floor(exponent / 2));
  return exponent % 2 === 0 ? product(root, root) : timesX(product(root, root));
}

/** Gives a function that fills `values` with the stream's next numbers after the one at `first`, and `indices` with their places. */
function streamFrom(first: number, length: number, values: BigUint64Array, indices: Uint32Array): () => void {
  const words = new Int32Array(values.buffer);
  values[BATCH - 1] = power(first);
  return () => {
    let low = words[2 * BATCH - 2];
    let high = words[2 * BATCH - 1];
    for (let i = 0; i < BATCH; i++) {
      const carry = (high >> 31) & POLYNOMIAL;
      words[2 * i + 1] = high = (high << 1) | (low >>> 31);
      words[2 * i] = low = (low << 1) ^ carry;
      indices[i] = low & (length - 1);
    }
  };
}

/** The answer is the number of words that differ from their indices once each rank has undone all updates in a plain loop. */
export async function randomAccess(rank: Rank, length: number): Promise<Sample> {
  const table = new GlobalArray(rank, { type: BigUint64Array, length });
  const { local } = table;
  const first = table.globalIndex(0);
  for (let i = 0; i < local.length; i++) local[i] = BigInt(first + i);
  const [values, indices] = [new BigUint64Array(BATCH), new Uint32Array(BATCH)];
  const share = (4 * length) / rank.size;
  const next = streamFrom(share * rank.id, length, values, indices);
  const seconds = await timed(rank, async () => {
    await rank.forEach(share / BATCH, () => (next(), table.updateMany(indices, 'xor', values)));
    await table.sync();
  });

  const again = streamFrom(0, length, values, indices);
  await rank.forEach((4 * length) / BATCH, () => {
    again();
    for (let i = 0; i < BATCH; i++)
      if (indices[i] >= first && indices[i] < first + local.length) local[indices[i] - first] ^= values[i];
  });
  const wrong = local.reduce((count, word, i) => count + Number(word !== BigInt(first + i)), 0);
  return { seconds, answer: await rank.allReduce(wrong, 'sum') };
}
