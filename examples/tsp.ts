// Finds the shortest round trip through some points, by branch and bound. The ranks share the bound, and a memo of the cheapest way to each
// set of cities and last city.
//
//   multipol run examples/tsp.ts POINTS.json      The file has up to 27 points, as in [[0, 0], [30, 40], [60, 0]].
import { codec, forkJoin, Incumbent, type Rank, SharedCache } from 'multipol';
import { Cities, type Path, searchOf } from './tsp/search.js';

/** A path of so many cities is searched to its end without forking. A rank serves thieves only between tasks, so those should be short. */
const FORKED = 5;

export default async function main(rank: Rank, [file]: string[]): Promise<number> {
  const cities = Cities.read(file);
  const order = codec.array(codec.u8);
  const shortest = new Incumbent(rank, { goal: 'min', solution: order });
  // An entry with a value of two bytes takes a third of the memory, and is faster.
  const value = cities.longestTrip < 2 ** 16 ? codec.u16 : codec.u32;
  const cheapest = new SharedCache(rank, { key: codec.u32, value, entries: 2 ** 22 });
  const search = searchOf(cities, shortest, cheapest);

  const task = codec.struct<Path>({ order, length: codec.u32, rest: codec.u32 });
  await forkJoin(rank, search.start, { task, result: codec.none }, function* (path) {
    if (search.isHopeless(path)) return;
    if (path.order.length < Math.min(FORKED, cities.count)) yield search.extensionsOf(path);
    else search.complete(path);
  });

  const best = await shortest.best();
  if (best === undefined) throw new Error('The search has found no trip');
  const nodes = await rank.allReduce(search.nodes(), 'sum');
  if (rank.id === 0) console.log(`${best.value}: ${best.solution.join(' ')} (${nodes} nodes)`);
  return best.value;
}
