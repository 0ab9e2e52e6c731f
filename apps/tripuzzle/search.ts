import { codec, HashTable, type Rank } from 'multipol';
import type { Checkpointing } from '../../tools/command/checkpoint-options.js';
import { Checkpoints } from '../../tools/command/checkpoints.js';
import { program, timed } from '../../tools/command/program.js';
import { reportProgress } from '../../tools/command/progress.js';
import { MAX_JUMPS, type Puzzle, Rules } from './board.js';
import { costs } from './costs.js';
import { addCounts, type Count, countCodec, ONE, toBigInt } from './count.js';

export interface Solution {
  readonly solutions: bigint;
  /** How many different boards, up to symmetry, there are after each number of jumps. */
  readonly boards: number[];
}

/** Searches breadth first. A table maps each board of a level to the number of sequences that reach it. It may stop after some jumps. */
export async function search(
  rank: Rank,
  puzzle: Puzzle & Checkpointing,
  jumps = Infinity,
): Promise<Solution> {
  const rules = new Rules(puzzle);
  const successors = new Int32Array(MAX_JUMPS);
  const options = { key: codec.i32, value: countCodec, onDuplicate: addCounts };
  let [level, next] = [new HashTable(rank, options), new HashTable(rank, options)];
  const expand = (board: number, sequences: Count, { insert }: typeof next): void => {
    const count = rules.successors(board, successors);
    for (let i = 0; i < count; i++) insert(successors[i], sequences);
  };
  const work = { boards: 0 };
  // Each jump is an insert on some rank, and counting those costs the search nothing.
  rank.account(costs, () => ({
    ...work,
    jumps: level.localStatistics.inserts + next.localStatistics.inserts,
  }));

  const checkpoints = new Checkpoints<number[]>(rank, puzzle, JSON.stringify([puzzle.size, puzzle.hole]));
  const saved = await checkpoints.load({ level });
  const boards = saved ?? [1];
  if (rank.id === 0 && saved === undefined) level.insert(rules.start, ONE);
  await level.sync();
  for (let pegs = rules.pegs + 1 - boards.length; pegs > Math.max(1, rules.pegs - jumps); pegs--) {
    reportProgress(rank, 1 - pegs / rules.pegs, () => `${pegs} pegs, ${boards.at(-1)} boards`);
    await rank.forEach(level.localEntries(), ([board, sequences]) => expand(board, sequences, next));
    work.boards += level.localSize;
    level.clearLocal();
    boards.push(await next.size());
    [level, next] = [next, level];
    await checkpoints.saveIfDue({ level }, boards);
  }

  let solutions = 0n;
  for (const [, sequences] of level.localEntries()) solutions += toBigInt(sequences);
  return { solutions: await rank.allReduce(solutions, (a, b) => a + b), boards };
}

export default program((rank, puzzle: Puzzle & Checkpointing) => timed(rank, () => search(rank, puzzle)));
