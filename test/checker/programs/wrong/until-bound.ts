import { Incumbent, parallelFor, type Rank } from 'multipol';

export default async function main(rank: Rank) {
  const best = new Incumbent(rank, { goal: 'max' });
  let own = 0;
  await parallelFor(rank, 1, () => best.offer(++own));
  if (own === 0) await best.best(); // wrong
}
