// The tree search and PHOLD, as programs that a command can run.
import type { Rank } from 'multipol';
import { forkedTree } from '../searches/programs.js';
import { onRanks } from '../simulations/phold.js';

export default async function main(rank: Rank, [name, size]: string[]): Promise<void> {
  const { answer } = await (name === 'phold'
    ? onRanks(rank, { entities: 1e6, until: Number(size) })
    : forkedTree(rank, { name: size as 'T1' | 'T3', usesCrypto: name === 'uts' }));
  if (rank.id === 0) console.log(JSON.stringify(answer));
}
