// Solves a 0/1 knapsack problem by branch and bound. Ranks steal branches from each other, and share the best value.
//
//   multipol run examples/knapsack.ts [ITEMS [SEED]]
import { codec, forkJoin, Incumbent, type Rank, type ValueOf } from 'multipol';

export interface Item {
  weight: number;
  value: number;
}

export interface Instance {
  /** In descending order of value per weight, on which `upperBound` relies. */
  items: Item[];
  capacity: number;
}

export interface Packing {
  value: number;
  /** Indices of items, in ascending order. */
  taken: number[];
}

/** A packing in which the items from `next` on are still undecided. */
const branchCodec = codec.struct({
  next: codec.u32,
  room: codec.u32,
  value: codec.u32,
  taken: codec.array(codec.u32),
});
type Branch = ValueOf<typeof branchCodec>;

/** Every rank makes the same instance from the seed, so it need not be sent. */
export function makeInstance(size: number, seed: number): Instance {
  let state = seed;
  const random = (limit: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const items = Array.from({ length: size }, () => {
    const weight = 1 + random(1000);
    // Values that follow the weights make the items hard to tell apart, and so the search worth sharing.
    return { weight, value: weight + 90 + random(20) };
  }).sort((a, b) => b.value * a.weight - a.value * b.weight);
  return { items, capacity: Math.floor(items.reduce((sum, { weight }) => sum + weight, 0) / 2) };
}

/** What the branch would be worth if an item could be cut to fit. No packing in it is worth more. */
function upperBound(items: Item[], { next, room, value }: Branch): number {
  for (let i = next; i < items.length; i++) {
    const item = items[i];
    if (item.weight > room) return value + Math.floor((item.value * room) / item.weight);
    room -= item.weight;
    value += item.value;
  }
  return value;
}

export default async function main(rank: Rank, [size = '50', seed = '1']: string[]): Promise<Packing> {
  if (![size, seed].every((arg) => /^\d+$/.test(arg))) throw new Error('Usage: knapsack.ts [ITEMS [SEED]]');
  const { items, capacity } = makeInstance(Number(size), Number(seed));

  const packings = new Incumbent(rank, { goal: 'max', solution: codec.array(codec.u32) });
  const root = { next: 0, room: capacity, value: 0, taken: [] };
  await forkJoin(rank, root, { task: branchCodec, result: codec.none }, function* (branch) {
    if (upperBound(items, branch) <= packings.bound) return;
    const { next, room, value, taken } = branch;
    if (next === items.length) return packings.offer(value, taken);
    const item = items[next];
    const without = { next: next + 1, room, value, taken };
    if (item.weight > room) yield [without];
    // The greedy choice goes first, and so finds a good bound early.
    else
      yield [
        { next: next + 1, room: room - item.weight, value: value + item.value, taken: [...taken, next] },
        without,
      ];
  });

  const { value = 0, solution: taken = [] } = (await packings.best()) ?? {};
  if (rank.id === 0) console.log(`value ${value}, with ${taken.length} of ${size} items`);
  return { value, taken };
}
