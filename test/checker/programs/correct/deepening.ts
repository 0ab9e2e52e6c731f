// Iterative deepening. What a search resolves to, and whether it throws, is the same on all ranks.
import { codec, forkJoin, Incumbent, parallelFor, type Rank } from 'multipol';

export default async function main(rank: Rank) {
  const cheapest = new Incumbent(rank, { goal: 'min' });
  for (let limit = 1; ; limit++) {
    const isFound = await forkJoin(rank, 0, { task: codec.u32, result: codec.bool }, function* (depth, stop) {
      if (depth === 3) stop(true);
      return depth < limit && (yield [depth + 1, depth + 1]).includes(true);
    });
    if (isFound) break;
  }
  try {
    const found = await parallelFor<number>(rank, 100, (i, stop) => {
      if (i > 200) throw new Error('too far');
      if (i > 90) stop(i);
      cheapest.offer(i);
    });
    if (found !== undefined) await rank.barrier();
  } catch {
    await rank.sync();
  }
  if ((await cheapest.best())?.value === 0) await rank.barrier();
}
