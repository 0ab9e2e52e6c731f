/** A board is one bit for each hole, row by row, so 7 rows are as many as fit in 32 bits. */
export const MAX_SIZE = 7;

/** Rows and columns count from 1, with row 1 at the apex. */
export interface Puzzle {
  readonly size: number;
  readonly hole: readonly [row: number, column: number];
}

const CHUNK_BITS = 10;
const CHUNK = 1 << CHUNK_BITS;
/** The symmetries of a triangle permute a hole's three distances from the sides. */
const SYMMETRIES = [
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
];

const bit = (row: number, column: number): number => 1 << ((row * (row + 1)) / 2 + column);

/** The moves of the game, up to symmetry. A board stands for its class as the least of its six images. */
export class Rules {
  /** The first board. */
  readonly start: number;
  readonly pegs: number;
  /** For each ten bits of a board and each of their values, the six images of those pegs. */
  private readonly images = new Int32Array(3 * CHUNK * 6);
  /** The holes with two more to their right. */
  private readonly jumpers: number = 0;
  /** For a jump to the right in one image, from each hole, the bits that flip in all six. */
  private readonly flips = new Int32Array(6 * 32 * 6);
  private readonly scratch = new Int32Array(6);

  constructor({ size, hole }: Puzzle) {
    const holes = Array.from({ length: size }, (_, row) =>
      Array.from({ length: row + 1 }, (_, column) => [column, row - column, size - 1 - row]),
    ).flat();
    const moved = holes.map((sides) => SYMMETRIES.map(([a, b]) => bit(sides[a] + sides[b], sides[a])));
    const image = (board: number, symmetry: number): number =>
      moved.reduce((bits, to, from) => ((board >> from) & 1 ? bits | to[symmetry] : bits), 0);

    for (let i = 0; i < this.images.length; i++) {
      const entry = Math.floor(i / 6);
      this.images[i] = image((entry % CHUNK) << (CHUNK_BITS * Math.floor(entry / CHUNK)), i % 6);
    }
    for (const [from, [, toTheRight]] of holes.entries()) {
      if (toTheRight < 2) continue;
      this.jumpers |= 1 << from;
      for (let seen = 0; seen < 6; seen++) {
        const jump = moved.reduce(
          (bits, to, source) => (to[seen] & (7 << from) ? bits | (1 << source) : bits),
          0,
        );
        for (let other = 0; other < 6; other++)
          this.flips[(seen * 32 + from) * 6 + other] = image(jump, other);
      }
    }
    this.pegs = holes.length - 1;
    const start = (2 ** holes.length - 1) ^ bit(hole[0] - 1, hole[1] - 1);
    this.start = Math.min(...SYMMETRIES.map((_, symmetry) => image(start, symmetry)));
  }

  /**
   * Writes the board after each possible jump, and gives their number. The six images turn the six directions into
   * one, along the rows, in which three shifts find all jumps at once.
   */
  successors(board: number, into: Int32Array): number {
    const { images, flips, scratch: own } = this;
    const low = (board & (CHUNK - 1)) * 6;
    const middle = (CHUNK + ((board >> CHUNK_BITS) & (CHUNK - 1))) * 6;
    const high = (2 * CHUNK + (board >> (2 * CHUNK_BITS))) * 6;
    for (let s = 0; s < 6; s++) own[s] = images[low + s] | images[middle + s] | images[high + s];

    let count = 0;
    for (let seen = 0; seen < 6; seen++) {
      const pegs = own[seen];
      for (let jumps = pegs & (pegs >> 1) & ~(pegs >> 2) & this.jumpers; jumps !== 0; jumps &= jumps - 1) {
        const at = (seen * 32 + 31 - Math.clz32(jumps & -jumps)) * 6;
        let least = own[0] ^ flips[at];
        for (let s = 1; s < 6; s++) {
          // A minimum with no branch, since the processor could not predict one.
          const excess = ((own[s] ^ flips[at + s]) - least) | 0;
          least = (least + (excess & (excess >> 31))) | 0;
        }
        into[count++] = least;
      }
    }
    return count;
  }
}

/** More jumps than any board allows. */
export const MAX_JUMPS = 6 * 32;

export function drawBoard({ size, hole }: Puzzle): string {
  const rows = Array.from({ length: size }, (_, row) => {
    const marks = Array.from({ length: row + 1 }, (_, column) =>
      row + 1 === hole[0] && column + 1 === hole[1] ? '.' : 'o',
    );
    return ' '.repeat(size - row + 1) + marks.join(' ');
  });
  return rows.join('\n');
}
