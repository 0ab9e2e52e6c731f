import { readLines } from 'multipol/io';

export default async function main(rank, paths) {
  let sum = 0;
  await readLines(rank, paths, (line) => (sum += Number(line)));
  const total = await rank.allReduce(sum, (a, b) => a + b);
  if (rank.id === 0) console.log(total);
}
