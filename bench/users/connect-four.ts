// Connect Four on 5 columns of 5. A position is two words, the stones of the player to move and all stones, with six bits for each column.
const [WIDTH, HEIGHT] = [5, 5];
const STEP = HEIGHT + 1;
const CELLS = WIDTH * HEIGHT;
/** From the middle outwards, since those moves are the best more often. */
const COLUMNS = [2, 1, 3, 0, 4];

export interface Position {
  readonly own: number;
  readonly all: number;
  readonly stones: number;
}

function hasFour(stones: number, step: number): boolean {
  const pairs = stones & (stones >> step);
  return (pairs & (pairs >> (2 * step))) !== 0;
}

const wins = (stones: number): boolean =>
  hasFour(stones, 1) || hasFour(stones, STEP) || hasFour(stones, STEP - 1) || hasFour(stones, STEP + 1);

/** The bit that a stone in this column would take, or 0 if it is full. */
const landing = (all: number, column: number): number =>
  (all + (1 << (STEP * column))) & (((1 << HEIGHT) - 1) << (STEP * column));

const BITS = 20;
/** For each slot, a position and an upper bound of its score. */
const bounds = new Int32Array(2 << BITS).fill(-1);

/** Alpha-beta. The score is positive if the player to move wins, and the higher the sooner. */
function search(own: number, all: number, stones: number, alpha: number, beta: number): number {
  if (stones === CELLS) return 0;
  for (let column = 0; column < WIDTH; column++) if (wins(own | landing(all, column))) return CELLS - stones;
  const key = own + all;
  const slot = 2 * (Math.imul(key, 0x9e3779b1) >>> (32 - BITS));
  beta = Math.min(beta, bounds[slot] === key ? bounds[slot + 1] : CELLS - stones - 1);
  if (alpha >= beta) return beta;
  for (let i = 0; i < WIDTH; i++) {
    const stone = landing(all, COLUMNS[i]);
    if (stone === 0) continue;
    alpha = Math.max(alpha, 0 - search(own ^ all, all | stone, stones + 1, 0 - beta, 0 - alpha));
    if (alpha >= beta) return alpha;
  }
  bounds[slot] = key;
  return (bounds[slot + 1] = alpha);
}

export const scoreOf = ({ own, all, stones }: Position): number =>
  wins(own ^ all) ? stones - 1 - CELLS : search(own, all, stones, -CELLS, CELLS);

const play = ({ own, all, stones }: Position, column: number): Position => ({
  own: own ^ all,
  all: all | landing(all, column),
  stones: stones + 1,
});

/** What each move leads to that could have been made at each turn of a game, which is given by its columns, as in "2213". */
export function alternativesOf(game: string): Position[] {
  let position: Position = { own: 0, all: 0, stones: 0 };
  return [...game].flatMap((digit) => {
    position = play(position, Number(digit));
    const { own, all } = position;
    const open = COLUMNS.filter((column) => !wins(own ^ all) && landing(all, column) !== 0);
    return open.map((column) => play(position, column));
  });
}
