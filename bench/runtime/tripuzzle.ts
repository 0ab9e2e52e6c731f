import type { Rank } from 'multipol';
import { MAX_JUMPS, type Puzzle, Rules } from '../../dist/apps/tripuzzle/board.js';
import { highOfSum, toBigInt } from '../../dist/apps/tripuzzle/count.js';
import { search } from '../../dist/apps/tripuzzle/search.js';
import type { Sample } from '../harness/comparison.js';
import { timed } from '../harness/contenders.js';

export async function distributed(rank: Rank, puzzle: Puzzle): Promise<Sample> {
  let answer = '';
  const seconds = await timed(rank, async () => (answer = String((await search(rank, puzzle)).solutions)));
  return { seconds, answer };
}

/** The same search, with the same move generator, on a `Map` whose counts are added in place. */
export async function withMap(rank: Rank, puzzle: Puzzle): Promise<Sample> {
  const rules = new Rules(puzzle);
  const successors = new Int32Array(MAX_JUMPS);
  let level = new Map([[rules.start, { high: 0, low: 1 }]]);
  const seconds = await timed(rank, () => {
    for (let pegs = rules.pegs; pegs > 1; pegs--) {
      const next: typeof level = new Map();
      for (const [board, sequences] of level) {
        const jumps = rules.successors(board, successors);
        for (let i = 0; i < jumps; i++) {
          const count = next.get(successors[i]);
          if (count === undefined) next.set(successors[i], { high: sequences.high, low: sequences.low });
          else {
            const low = (count.low + sequences.low) | 0;
            count.high = highOfSum(count, sequences, low);
            count.low = low;
          }
        }
      }
      level = next;
    }
  });
  return {
    seconds,
    answer: String([...level.values()].reduce((total, count) => total + toBigInt(count), 0n)),
  };
}
