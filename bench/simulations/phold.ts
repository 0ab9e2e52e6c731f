// PHOLD, on the library and on one thread. An entity's state is a hash of the times of its events, so the answer depends on their order.
import { codec, EventSimulation, type Rank } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { sum, timed } from '../harness/contenders.js';
import { Calendar, generatorOf, orderByChains, orderBySorting } from './sequential.js';

export interface Phold {
  readonly entities: number;
  readonly until: number;
}

const LOOKAHEAD = 0.1;

export async function onRanks(rank: Rank, { entities, until }: Phold): Promise<Sample> {
  let [hash, events] = [0, 0];
  const seconds = await timed(rank, async () => {
    const world = new EventSimulation(rank, { entities, event: codec.none, lookahead: LOOKAHEAD });
    const states = new Int32Array(world.localCount);
    for (const entity of world.localEntities())
      world.schedule(entity, 0.1 - 0.9 * Math.log(1 - world.random(entity)));
    await world.run(
      (entity, time) => {
        const index = world.localIndex(entity);
        states[index] = Math.imul(states[index], 31) + ((time * 1024) | 0);
        const next = world.random() < 0.25 ? Math.floor(entities * world.random()) : entity;
        world.schedule(next, time + 0.1 - 0.9 * Math.log(1 - world.random()));
      },
      { until },
    );
    [hash, events] = [states.reduce(sum, 0), world.localStatistics.events];
  });
  return { seconds, answer: [await rank.allReduce(hash, sum), await rank.allReduce(events, sum)] };
}

export async function alone(
  rank: Rank,
  { entities, until, chains }: Phold & { chains: boolean },
): Promise<Sample> {
  let answer: number[] = [];
  const seconds = await timed(rank, () => (answer = simulate(entities, until, chains)));
  return { seconds, answer };
}

function simulate(entities: number, until: number, chains: boolean): number[] {
  const calendar = new Calendar(LOOKAHEAD);
  const random = generatorOf(entities);
  const order = (chains ? orderByChains : orderBySorting)(entities);
  const states = new Int32Array(entities);
  const handle = (events: Float64Array, length: number): void => {
    for (let i = 0; i < length; i += 2) {
      const time = events[i];
      const entity = events[i + 1] | 0;
      states[entity] = Math.imul(states[entity], 31) + ((time * 1024) | 0);
      const next = random(entity) < 0.25 ? Math.floor(entities * random(entity)) : entity;
      calendar.add(next, time + 0.1 - 0.9 * Math.log(1 - random(entity)));
    }
  };
  for (let entity = 0; entity < entities; entity++)
    calendar.add(entity, 0.1 - 0.9 * Math.log(1 - random(entity)));
  let count = 0;
  for (let window = 0; window < Math.round(until / LOOKAHEAD); window++) {
    const [events, length] = calendar.take(window);
    order(events, length);
    handle(events, length);
    count += length / 2;
  }
  return [states.reduce(sum, 0), count];
}
