// A simulation's time, and what a run resolves to, are the same on all ranks.
import { codec, EventSimulation, type Rank } from 'multipol';

export default async function main(rank: Rank) {
  const world = new EventSimulation(rank, { entities: 8, event: codec.none, lookahead: 1 });
  const handle = (entity: number, time: number): void => {
    if (time < 20) world.schedule((entity + 1) % world.entities, time + 1 + world.random());
  };
  for (const entity of world.localEntities()) world.schedule(entity, 0);
  while (world.now < 10) await world.run(handle, { until: world.now + 5 });
  for (let until = 12; (await world.run(handle, { until })) < Infinity; until += 4) await rank.barrier();
}
