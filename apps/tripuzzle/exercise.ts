import type { Rank } from 'multipol';
import { search } from './search.js';

/** For calibration: the first jumps on the largest board. Every board that can be solved in a moment is so small that V8's warm-up hides its costs. */
export const jumps = (rank: Rank, count: number): Promise<unknown> =>
  search(rank, { size: 7, hole: [2, 1] }, count);
