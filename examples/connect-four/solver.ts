// A sequential alpha-beta. It is given its table, and does not know who else uses that.
import type { Board } from './board.js';

/**
 * A position, and the window in which its score is wanted. The score is 0 for a draw. Otherwise it is one more than the cells that the
 * winning stone leaves empty, and is negative if the player to move loses. An answer outside the window is only a bound.
 */
export interface Question {
  moves: number[];
  alpha: number;
  beta: number;
}

/** What is known of the scores of positions. */
export interface Table {
  get(key: number): { least: number; most: number } | undefined;
  set(key: number, bounds: { least: number; most: number }): void;
}

export class Solver {
  constructor(
    private readonly board: Board,
    private readonly table: Table,
  ) {}

  solve(question: Question): number {
    return this.recall(question) ?? this.search(question.alpha, question.beta);
  }

  /** The answer, if the position or the table gives it without a search. */
  recall({ moves, alpha, beta }: Question): number | undefined {
    const { board } = this;
    board.setUp(moves);
    return board.isWon() ? board.stones - board.cells - 1 : this.known(alpha, beta);
  }

  /** Keeps the answer that a search has given, and gives it back. */
  note({ moves, alpha, beta }: Question, score: number): number {
    this.board.setUp(moves);
    return this.keep(score, alpha, beta);
  }

  /** The board's position, with the widest window. */
  question(): Question {
    const { board } = this;
    return { moves: board.moves(), alpha: -board.cells, beta: board.cells };
  }

  /** The other player's question after a move, which matters only if it scores above `best`. */
  replyTo({ moves, alpha, beta }: Question, move: number, best: number): Question {
    return { moves: [...moves, move], alpha: 0 - beta, beta: 0 - Math.max(alpha, best) };
  }

  /** Those after every move, from the left, each with the whole window. */
  repliesTo(question: Question): Question[] {
    this.board.setUp(question.moves);
    return this.board.open().map((move) => this.replyTo(question, move, question.alpha));
  }

  /** The moves that are worth trying, the likeliest first. */
  movesOf({ moves }: Question): number[] {
    const { board } = this;
    board.setUp(moves);
    const forced = this.forcedMove();
    return forced >= 0 ? [forced] : [...board.columns].filter((column) => board.hasRoom(column));
  }

  private search(alpha: number, beta: number): number {
    const known = this.known(alpha, beta);
    if (known !== undefined) return known;
    const { board } = this;
    const forced = this.forcedMove();
    let best = -board.cells;
    for (let i = 0; i < board.columns.length && best < beta; i++) {
      const column = board.columns[i];
      if (forced >= 0 ? column !== forced : !board.hasRoom(column)) continue;
      board.play(column);
      // Subtracting from 0 never gives -0, which is a float.
      best = Math.max(best, 0 - this.search(0 - beta, 0 - Math.max(alpha, best)));
      board.undo();
    }
    return this.keep(best, alpha, beta);
  }

  /** A column in which the other player threatens to win, or -1. */
  private forcedMove(): number {
    const { board } = this;
    for (let column = 0; column < board.columns.length; column++)
      if (board.wouldWin(column, 1)) return column;
    return -1;
  }

  private known(alpha: number, beta: number): number | undefined {
    const { board } = this;
    const empty = board.cells - board.stones;
    if (empty === 0) return 0;
    for (let column = 0; column < board.columns.length; column++) if (board.wouldWin(column, 0)) return empty;
    const most = Math.max(0, empty - 2);
    if (most <= alpha) return most;
    const bounds = this.table.get(board.key);
    if (bounds === undefined) return undefined;
    if (bounds.least >= beta || bounds.least === bounds.most) return bounds.least;
    return bounds.most <= alpha ? bounds.most : undefined;
  }

  private keep(score: number, alpha: number, beta: number): number {
    const { key, cells } = this.board;
    this.table.set(key, { least: score > alpha ? score : -cells, most: score < beta ? score : cells });
    return score;
  }
}
