import { GlobalArray, type Rank, Semaphore } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { timed } from '../harness/contenders.js';

export const BULK_SIZES = [16, 256, 4096, 65536, 2 ** 20, 2 ** 22];
export const READ_SIZES = [2 ** 14, 2 ** 16, 2 ** 18, 2 ** 20, 2 ** 22];
const LENGTH = 2 ** 19;
const BATCH = 4096;

/** Each element of rank 1's half is its own local index. */
async function filledArray(rank: Rank): Promise<GlobalArray<Float64Array>> {
  const array = new GlobalArray(rank, { type: Float64Array, length: 2 * LENGTH });
  array.local.forEach((_, i) => (array.local[i] = i));
  await rank.barrier();
  return array;
}

/** The seconds for one call of `action` on rank 0, after as many to warm up. */
async function each(rank: Rank, repeats: number, action: (i: number) => unknown): Promise<number> {
  const repeat = async (times: number): Promise<void> => {
    for (let i = 0; rank.id === 0 && i < times; i++) await action(i);
  };
  await repeat(repeats);
  return (await timed(rank, () => repeat(repeats))) / repeats;
}

export async function gather(rank: Rank, { count }: { count: number }): Promise<Sample> {
  const array = await filledArray(rank);
  const indices = new Uint32Array(BATCH);
  let wrong = 0;
  const seconds = await timed(rank, async () => {
    for (let done = 0; rank.id === 0 && done < count; done += BATCH) {
      for (let i = 0; i < BATCH; i++) indices[i] = LENGTH + (Math.imul(done + i, 0x9e3779b1) >>> 13);
      const values = await array.gather(indices);
      for (let i = 0; i < BATCH; i++) wrong += Number(values[i] !== indices[i] - LENGTH);
    }
  });
  return { seconds, answer: wrong };
}

export async function bulk(rank: Rank): Promise<Sample> {
  const array = await filledArray(rank);
  const figures: Record<string, number> = {};
  let wrong = 0;
  for (const bytes of BULK_SIZES) {
    const [source, target] = [new Float64Array(bytes / 8).fill(bytes), new Float64Array(bytes / 8)];
    const repeats = Math.min(50_000, 2 ** 32 / bytes);
    figures[`put ${bytes}`] = await each(rank, repeats, () => array.putRange(LENGTH, source));
    figures[`set ${bytes}`] = await each(rank, repeats, () => target.set(source));
    wrong += Number(
      rank.id === 0 &&
        !(await array.getRange(LENGTH, source.length)).every((value, i) => value === target[i]),
    );
  }
  return { ...figures, seconds: 1, answer: wrong };
}

/** Two ranks hand 64 bytes back and forth. */
export async function handOver(
  rank: Rank,
  { count, signalling }: { count: number; signalling: boolean },
): Promise<Sample> {
  const array = new GlobalArray(rank, { type: Float64Array, length: 16 });
  const semaphores = [0, 1].map((owner) => new Semaphore(rank, { owner, array }));
  const [own, other] = [semaphores[rank.id], semaphores[1 - rank.id]];
  const source = new Float64Array(8);
  const seconds = await timed(rank, async () => {
    for (let i = 0; i < count; i++) {
      if (rank.id === 1 || i > 0) await own.wait();
      source[7] = array.local[7] + 1;
      if (signalling) other.signallingPut(8 * other.owner, source);
      else {
        await array.putRange(8 * other.owner, source);
        other.post();
      }
    }
  });
  return { seconds, answer: await rank.allReduce(source[7], Math.max) };
}

/** Sums a remote range as it arrives, and after it has all arrived. */
export async function strips(rank: Rank): Promise<Sample> {
  const array = await filledArray(rank);
  const into = new Float64Array(LENGTH);
  const sumOf = (values: Float64Array): number => {
    let total = 0;
    for (let i = 0; i < values.length; i++) total += values[i];
    return total;
  };
  const figures: Record<string, number> = {};
  let wrong = 0;
  for (const bytes of READ_SIZES) {
    const count = bytes / 8;
    const check = (total: number): unknown => (wrong += Number(total !== (count * (count - 1)) / 2));
    const ways = {
      whole: async (): Promise<unknown> => check(sumOf(await array.read(LENGTH, count, into).ready())),
      async strips(): Promise<void> {
        let total = 0;
        for await (const strip of array.read(LENGTH, count, into)) total += sumOf(strip);
        check(total);
      },
    };
    // In short turns, so that both meet the same spells of the machine.
    for (let turn = 0; turn < 16; turn++) {
      for (const [name, way] of Object.entries(ways))
        figures[`${name} ${bytes}`] =
          (figures[`${name} ${bytes}`] ?? 0) + (await each(rank, 2 ** 24 / bytes, way));
    }
  }
  return { ...figures, seconds: 1, answer: wrong };
}
