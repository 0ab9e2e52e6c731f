/** From whom a rank may steal: a named network, or this rank's own list. */
export type Neighbours = 'ring' | 'hypercube' | 'crossbar' | readonly number[];

export function listNeighbours(neighbours: Neighbours, id: number, size: number): number[] {
  const below = (length: number): number[] => Array.from({ length }, (_, i) => i);
  let ranks: readonly number[];
  if (neighbours === 'ring') ranks = [(id + 1) % size, (id + size - 1) % size];
  else if (neighbours === 'crossbar') ranks = below(size);
  // An incomplete cube is still connected, since clearing a bit always leads to a rank.
  else if (neighbours === 'hypercube')
    ranks = below(31)
      .map((bit) => id ^ (1 << bit))
      .filter((rank) => rank < size);
  else if (Array.isArray(neighbours)) ranks = neighbours as number[];
  else
    throw new TypeError(
      `neighbours is 'ring', 'hypercube', 'crossbar' or an array, not ${String(neighbours)}`,
    );

  const invalid = ranks.findIndex((rank) => !Number.isInteger(rank) || rank < 0 || rank >= size);
  if (invalid >= 0) throw new RangeError(`There is no rank ${ranks[invalid]} to be a neighbour`);
  return [...new Set(ranks)].filter((rank) => rank !== id);
}
