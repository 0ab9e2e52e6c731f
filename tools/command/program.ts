import type { Main, Rank } from 'multipol';

/** Makes the `main` of an application, whose one argument is its input as JSON. Only rank 0 returns the result. */
export function program<Input, Result>(
  run: (rank: Rank, input: Input) => Promise<Result>,
): Main<Result | undefined> {
  return async (rank, [input]) => {
    const result = await run(rank, JSON.parse(input) as Input);
    return rank.id === 0 ? result : undefined;
  };
}

/** Runs a computation on all ranks from a common start, and adds how long the slowest took. */
export async function timed<T extends object>(
  rank: Rank,
  compute: () => Promise<T>,
): Promise<T & { seconds: number }> {
  await rank.barrier();
  const start = performance.now();
  const result = await compute();
  return { ...result, seconds: await rank.allReduce((performance.now() - start) / 1000, Math.max) };
}

/** Has rank 0 alone read an input, and gives every rank a copy. */
export function readOnce<T>(rank: Rank, read: () => T): Promise<T> {
  return rank.broadcast(rank.id === 0 ? read() : undefined);
}
