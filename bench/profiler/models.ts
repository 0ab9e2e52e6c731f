// The tree search, PHOLD and Tripuzzle's first jumps, as programs that a command can run.
import { strictEqual } from 'node:assert';
import type { Rank } from 'multipol';
import { jumps } from '../../dist/apps/tripuzzle/exercise.js';
import { forkedTree } from '../searches/programs.js';
import { TREES } from '../searches/uts.js';
import { onRanks } from '../simulations/phold.js';

export default async function main(rank: Rank, [model, ...sizes]: string[]): Promise<void> {
  if (model === 'phold') await onRanks(rank, { entities: Number(sizes[0]), until: Number(sizes[1]) });
  else if (model === 'tripuzzle') await jumps(rank, Number(sizes[0]));
  else {
    const name = sizes[0] as keyof typeof TREES;
    strictEqual((await forkedTree(rank, { name, usesCrypto: model === 'uts' })).answer, TREES[name].nodes);
  }
}
