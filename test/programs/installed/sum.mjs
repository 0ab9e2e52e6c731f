export default async function main(rank) {
  const sum = await rank.allReduce(rank.id + 1, (a, b) => a + b);
  if (rank.id === 0) console.log(`sum ${sum}`);
}
