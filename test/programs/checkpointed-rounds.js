// Works in rounds on the structures that checkpointed.js lacks, saving after each, and prints totals that show a round done twice or in part.
import { codec, DisjointSets, EventSimulation, Graph, Incumbent, Multimap } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';

const ENTITIES = 60;
const SET_SIZE = 10;

/** What so many rounds give. Each has one event for every entity, and one update for every vertex. */
export const expected = (rounds) => ({
  times: (ENTITIES * rounds * (rounds - 1)) / 2,
  updates: (ENTITIES * rounds * (rounds + 1)) / 2,
  sets: Math.ceil(rounds / SET_SIZE),
  best: { value: rounds - 1, solution: `round ${rounds - 1}` },
});

export default async function main(rank, [folder, count]) {
  const rounds = Number(count);
  const graph = new Graph(rank);
  for (let v = rank.id; v < ENTITIES; v += rank.size) graph.addEdge(`v${v}`, `v${(v + 1) % ENTITIES}`);
  await graph.build();
  const structures = {
    world: new EventSimulation(rank, { entities: ENTITIES, event: codec.u32, lookahead: 1 }),
    times: new Multimap(rank, { key: codec.string, value: codec.f64 }),
    values: graph.values(Float64Array),
    sets: new DisjointSets(rank, { elements: rounds }),
    best: new Incumbent(rank, { goal: 'max', solution: codec.string }),
  };
  const { world, times, values, sets, best } = structures;
  const done = (await loadCheckpoint(rank, folder, structures)) ?? 0;
  if (done === 0) for (const entity of world.localEntities()) world.schedule(entity, 0, entity);
  if (rank.id === 0) console.error('running');

  const handle = (entity, time, origin) => {
    times.add(`from ${origin % 7}`, time);
    world.schedule((entity + 17) % ENTITIES, time + 1, origin);
  };
  for (let round = done; round < rounds; round++) {
    await world.run(handle, { until: round + 1 });
    for (const next of graph.localEdges().neighbours) values.update(next, 'sum', round + 1);
    if (round % rank.size === rank.id) {
      if (round % SET_SIZE > 0) sets.union(round - 1, round);
      best.offer(round, `round ${round}`);
    }
    await saveCheckpoint(rank, folder, structures, round + 1);
  }

  await values.validate();
  const total = (numbers) =>
    rank.allReduce(
      numbers.reduce((a, b) => a + b, 0),
      'sum',
    );
  const totals = {
    times: await total([...times.localGroups()].flatMap(([, all]) => [...all])),
    updates: await total(values.local),
    sets: new Set(await sets.labels(Array.from({ length: rounds }, (_, i) => i))).size,
    best: await best.best(),
  };
  if (rank.id === 0) console.log(JSON.stringify(totals));
}
