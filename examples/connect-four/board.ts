// The rules of Connect Four, on a board whose moves can be taken back.

/** A key has one bit more for a column than that has cells, and must be a whole number that a float can hold. */
const KEY_BITS = 53;

export class Board {
  readonly cells: number;
  /** The middle ones first, since those are the best more often. */
  readonly columns: Uint8Array;
  stones = 0;
  private readonly heights: Uint8Array;
  private readonly played: Uint8Array;
  /** The key after each number of stones. A column has a bit for each stone, which says whose it is, and above them a 1. */
  private readonly keys: Float64Array;
  private readonly weights: Float64Array;
  /** For each cell, the lines of four through it. */
  private readonly lines: number[][];
  /** For each line, the stones that each player has in it. */
  private readonly counts: Uint8Array;

  constructor(
    width: number,
    private readonly height: number,
  ) {
    const cells = (this.cells = width * height);
    const offCentre = (column: number): number => Math.abs(2 * column + 1 - width);
    this.columns = Uint8Array.from({ length: width }, (_, i) => i).sort(
      (a, b) => offCentre(a) - offCentre(b),
    );
    this.heights = new Uint8Array(width);
    this.played = new Uint8Array(cells);
    this.keys = new Float64Array(cells + 1);
    this.weights = Float64Array.from({ length: cells }, (_, cell) => 2 ** (cell + Math.floor(cell / height)));
    this.lines = Array.from({ length: cells }, () => []);
    let count = 0;
    for (let cell = 0; cell < cells; cell++)
      for (const [right, up] of [
        [0, 1],
        [1, 0],
        [1, 1],
        [1, -1],
      ]) {
        const [lastColumn, lastRow] = [Math.floor(cell / height) + 3 * right, (cell % height) + 3 * up];
        if (lastColumn >= width || lastRow < 0 || lastRow >= height) continue;
        for (let i = 0; i < 4; i++) this.lines[cell + i * (right * height + up)].push(count);
        count++;
      }
    this.counts = new Uint8Array(2 * count);
  }

  /** It is different for each position. */
  get key(): number {
    return this.keys[this.stones];
  }

  moves(): number[] {
    return [...this.played.subarray(0, this.stones)];
  }

  hasRoom(column: number): boolean {
    return this.heights[column] < this.height;
  }

  /** The columns that have room, from the left. */
  open(): number[] {
    return [...this.heights.keys()].filter((column) => this.hasRoom(column));
  }

  isWon(): boolean {
    return this.counts.includes(4);
  }

  /** @param turn 0 for the player to move, and 1 for the other. */
  wouldWin(column: number, turn: number): boolean {
    if (!this.hasRoom(column)) return false;
    const [lines, player] = [
      this.lines[column * this.height + this.heights[column]],
      (this.stones + turn) & 1,
    ];
    for (let i = 0; i < lines.length; i++) if (this.counts[2 * lines[i] + player] === 3) return true;
    return false;
  }

  play(column: number): void {
    const cell = column * this.height + this.heights[column]++;
    this.count(cell, 1);
    this.keys[this.stones + 1] = this.key + this.weights[cell] * (1 + (this.stones & 1));
    this.played[this.stones++] = column;
  }

  undo(): void {
    const column = this.played[--this.stones];
    this.count(column * this.height + --this.heights[column], -1);
  }

  setUp(moves: number[]): void {
    while (this.stones > 0) this.undo();
    for (const column of moves) this.play(column);
  }

  /** @param scores One for each open column. */
  verdictsOf(scores: number[]): string {
    const verdictOf = (score: number): string =>
      score === 0 ? 'draws' : `${score > 0 ? 'wins' : 'loses'} at move ${this.cells + 1 - Math.abs(score)}`;
    return this.open()
      .map((column, i) => `Column ${column + 1} ${verdictOf(scores[i])}`)
      .join('\n');
  }

  private count(cell: number, change: number): void {
    const lines = this.lines[cell];
    for (let i = 0; i < lines.length; i++) this.counts[2 * lines[i] + (this.stones & 1)] += change;
  }
}

export function boardOf([columns = '5', rows = '5', moves = '']: string[]): Board {
  const [width, height] = [Number(columns), Number(rows)];
  if (!/^[1-9] [1-9] [1-9]*$/.test(`${columns} ${rows} ${moves}`) || width * (height + 1) > KEY_BITS)
    throw new Error(
      `Usage: connect-four.ts [COLUMNS ROWS [MOVES]], where COLUMNS * (ROWS + 1) is at most ${KEY_BITS}`,
    );
  const board = new Board(width, height);
  for (const column of Array.from(moves, (digit) => Number(digit) - 1)) {
    const move = board.stones + 1;
    if (!board.hasRoom(column))
      throw new Error(`Move ${move} is in a column that is full, or is not on the board`);
    board.play(column);
    if (board.isWon() || move === board.cells) throw new Error(`The game is over at move ${move}`);
  }
  return board;
}
