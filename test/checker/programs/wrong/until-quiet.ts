import { codec, EventSimulation, type Rank } from 'multipol';

export default async function main(rank: Rank) {
  const world = new EventSimulation(rank, { entities: 8, event: codec.none, lookahead: 1 });
  let handled = 0;
  if (rank.id === 0) world.schedule(0, 0);
  await world.run(() => handled++, { until: 1 });
  if (handled > 0) await world.run(() => {}, { until: 2 }); // wrong
}
