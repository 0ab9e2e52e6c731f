/** A board is one bit for each hole, row by row, so 7 rows are as many as fit in 32 bits. */
export const MAX_SIZE = 7;

/** Rows and columns count from 1, with row 1 at the apex. */
export interface Puzzle {
  readonly size: number;
  readonly hole: readonly [row: number, column: number];
}

/** Fifteen lines of three holes in each of six directions. */
export const MAX_JUMPS = 90;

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

/** A minimum with no branch, since the processor could not predict one. */
const least = (a: number, b: number): number => (b + ((a - b) & ((a - b) >> 31))) | 0;

/** Closes the gaps between the rows' holes that can start a jump to the right, which leaves 15 bits. */
const pack = (starts: number): number =>
  ((starts >> 3) & 0x1) |
  ((starts >> 5) & 0x6) |
  ((starts >> 7) & 0x38) |
  ((starts >> 9) & 0x3c0) |
  ((starts >> 11) & 0x7c00);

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
  private readonly flips = new Int32Array(MAX_JUMPS * 6);

  constructor({ size, hole }: Puzzle) {
    const holes = Array.from({ length: size }, (_, row) =>
      Array.from({ length: row + 1 }, (_, column) => [column, row - column, size - 1 - row]),
    ).flat();
    const moved = holes.map((sides) => SYMMETRIES.map(([a, b]) => bit(sides[a] + sides[b], sides[a])));
    const image = (board: number, symmetry: number): number =>
      moved.reduce((bits, to, from) => ((board >> from) & 1 ? bits | to[symmetry] : bits), 0);

    // The images of some pegs are those of the highest, with those of the others.
    const { images } = this;
    for (const [from, targets] of moved.entries()) {
      const first = Math.floor(from / CHUNK_BITS) * CHUNK * 6;
      const others = (1 << (from % CHUNK_BITS)) * 6;
      for (let i = 0; i < others; i++) images[first + others + i] = images[first + i] | targets[i % 6];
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
          this.flips[(seen * 15 + Math.log2(pack(1 << from))) * 6 + other] = image(jump, other);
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
  // prettier-ignore
  successors(board: number, into: Int32Array): number {
    const { images, flips, jumpers } = this;
    const low = (board & (CHUNK - 1)) * 6;
    const middle = (CHUNK + ((board >> CHUNK_BITS) & (CHUNK - 1))) * 6;
    const high = (2 * CHUNK + (board >> (2 * CHUNK_BITS))) * 6;
    const image = (s: number): number => images[low + s] | images[middle + s] | images[high + s];
    const a = image(0), b = image(1), c = image(2), d = image(3), e = image(4), f = image(5);

    // The last two holes of a row start no jump, so the jumps of two images fit in one word, and in one loop.
    let count = 0;
    for (let pair = 0; pair < 3; pair++) {
      const even = pair === 0 ? a : pair === 1 ? c : e;
      const odd = pair === 0 ? b : pair === 1 ? d : f;
      let jumps = pack(even & (even >> 1) & ~(even >> 2) & jumpers) | (pack(odd & (odd >> 1) & ~(odd >> 2) & jumpers) << 15);
      for (; jumps !== 0; jumps &= jumps - 1) {
        const at = (pair * 30 + 31 - Math.clz32(jumps & -jumps)) * 6;
        into[count++] = least(
          least(least(a ^ flips[at], b ^ flips[at + 1]), least(c ^ flips[at + 2], d ^ flips[at + 3])),
          least(e ^ flips[at + 4], f ^ flips[at + 5]),
        );
      }
    }
    return count;
  }
}

export function drawBoard({ size, hole }: Puzzle): string {
  const rows = Array.from({ length: size }, (_, row) => {
    const marks = Array.from({ length: row + 1 }, (_, column) =>
      row + 1 === hole[0] && column + 1 === hole[1] ? '.' : 'o',
    );
    return ' '.repeat(size - row + 1) + marks.join(' ');
  });
  return rows.join('\n');
}
