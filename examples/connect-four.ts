// Scores every move in a position of Connect Four, by alpha-beta with a transposition table that the ranks share.
//
//   multipol run examples/connect-four.ts [COLUMNS ROWS [MOVES]]      The moves so far are columns from 1, as in 3324.
import { codec, forkJoin, type Rank, SharedCache } from 'multipol';
import { boardOf } from './connect-four/board.js';
import { type Question, Solver } from './connect-four/solver.js';

/** So many moves ahead, a position is solved without forking. */
const FORKED = 6;
/** One of the first moves mostly makes the others needless. So this many go one by one, and only the rest together. */
const ELDEST = 2;

const { f64, i8, u8 } = codec;
const task = codec.struct<Question>({ moves: codec.array(u8), alpha: i8, beta: i8 });

/** Gives the score of each column that has room, from the left. */
export default async function main(rank: Rank, args: string[]): Promise<number[]> {
  const board = boardOf(args);
  const table = new SharedCache(rank, {
    key: f64,
    value: codec.struct({ least: i8, most: i8 }),
    entries: 2 ** 22,
  });
  const solver = new Solver(board, table);
  const start = solver.question();

  // A task's result has one score, except that the root's has one for each move.
  const scores = await forkJoin(rank, start, { task, result: codec.array(i8) }, function* (question) {
    const ahead = question.moves.length - start.moves.length;
    if (ahead === 0) return (yield solver.repliesTo(question)).map(([score]) => 0 - score);
    if (ahead === FORKED) return [solver.solve(question)];
    const known = solver.recall(question);
    if (known !== undefined) return [known];
    const waiting = solver.movesOf(question);
    let best = -board.cells;
    for (let tried = 0; waiting.length > 0 && best < question.beta; tried++) {
      const moves = waiting.splice(0, tried < ELDEST ? 1 : Infinity);
      const replies = yield moves.map((move) => solver.replyTo(question, move, best));
      best = Math.max(best, ...replies.map(([score]) => 0 - score));
    }
    return [solver.note(question, best)];
  });

  board.setUp(start.moves);
  if (rank.id === 0) console.log(board.verdictsOf(scores));
  return scores;
}
