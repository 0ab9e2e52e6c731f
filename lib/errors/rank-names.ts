/** Names ascending ranks briefly: "rank 3", or "ranks 0-2, 5". */
export function nameRanks(ranks: number[]): string {
  const spans: string[] = [];
  for (let first = 0, last = 0; first < ranks.length; first = ++last) {
    while (ranks[last + 1] === ranks[last] + 1) last++;
    spans.push(first === last ? `${ranks[first]}` : `${ranks[first]}-${ranks[last]}`);
  }
  return `${ranks.length === 1 ? 'rank' : 'ranks'} ${spans.join(', ')}`;
}
