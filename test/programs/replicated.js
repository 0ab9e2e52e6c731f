// Gives the last of some replicated numbers, and whether this rank sees a change that rank 0 makes afterwards.
import { replicate } from 'multipol';

export default async function main(rank) {
  const array = await replicate(rank, Uint32Array, 1e6, (words) => words.forEach((_, i) => (words[i] = i)));
  await rank.barrier();
  if (rank.id === 0) Atomics.store(array, 0, 1);
  await rank.barrier();
  const seen = [array.at(-1), Atomics.load(array, 0)];
  // The simulator would fail a run that left the change.
  await rank.barrier();
  if (rank.id === 0) Atomics.store(array, 0, 0);
  return seen;
}
