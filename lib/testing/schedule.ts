import { Priorities } from './priorities.js';
import { Random } from './random.js';
import { randomTiming, stallingTiming, type Timing } from './timing.js';

/** All that decides the order of events in a simulation. */
export interface Schedule extends Timing {
  /** What kind of schedule this is, for a trace. */
  readonly title: string;
  /** An agenda that picks who goes next, ranks and links alike. With one, `transit` is not asked. */
  readonly priorities?: Priorities;
}

/** A memo that forgets much makes a search take exponential time, so the odds stay low. They are 0 for seed 0. */
function forgetting(seed: number): () => boolean {
  const random = new Random(seed, 'forgetting');
  const odds = seed === 0 ? 0 : random.magnitude(0.001, 0.1);
  return () => random.next() < odds;
}

/** No one kind finds every race soon, so each seed draws its own. Seed 0, the default, is always steady. */
export function drawSchedule(seed: number, ranks: number): Schedule {
  const steady = { ...randomTiming(seed, ranks), keepsRanksApart: seed % 2 === 0, forgets: forgetting(seed) };
  const random = new Random(seed, 'schedule');
  const lot = seed === 0 ? 0 : random.next();
  if (lot < 0.1) return { ...steady, title: 'short delays' };
  if (lot < 0.5)
    return { ...steady, ...stallingTiming(steady, random, ranks), title: 'uneven starts and long stalls' };
  return { ...steady, priorities: new Priorities(random), title: 'ranks and links in order of priority' };
}
