import type { Rank } from 'multipol';
import { MAX_JUMPS, Rules } from './board.js';
import { costs } from './costs.js';

/** For calibration. Every board that Tripuzzle can solve in a moment is so small that V8's warm-up hides the cost of its moves. */
export async function moves(rank: Rank, boards: number): Promise<void> {
  const rules = new Rules({ size: 7, hole: [2, 1] });
  const successors = new Int32Array(MAX_JUMPS);
  rank.account(costs, () => ({ boards }));
  await rank.forEach(boards, (i) => rules.successors(Math.imul(i, 0x9e3779b1) >>> 4, successors));
}
