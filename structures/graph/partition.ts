import type { Rank } from '../../lib/index.js';
import { copyArray, type Words, Workspace } from '../batches/workspace.js';

/** A range of vertices with consecutive numbers, all on one rank. */
export interface VertexRange {
  /** The number of the first, and the number after the last. */
  readonly start: number;
  readonly end: number;
  readonly owner: number;
}

/** A bucket of up to 2 to this power of rows is sorted within a core's cache. */
const CACHED_SHIFT = 13;
/** Sorting into more buckets than this is slow. */
const MAX_BUCKETS = 128;
/** `numbersOf` makes this many numbers at a time. */
const PIECE = 8192;

/**
 * Which rank has which vertices. It gives each vertex a position, such that a rank's are consecutive and start a bucket. So the high bits
 * of a position tell its owner. Positions between one rank's last and the next rank's first belong to no vertex.
 */
export class Partition {
  /** A bucket has 2 to this power of positions. */
  readonly shift: number;
  /** The owner of each bucket. */
  readonly owners: Int32Array;
  /** For each rank, its number of vertices and the position of its first. */
  readonly counts: Int32Array;
  readonly firsts: Int32Array;
  /** The position after the last bucket. */
  readonly span: number;
  /** For each range, the number after its last, and what is added to its numbers to give positions. */
  private readonly ends: Int32Array;
  private readonly moves: Int32Array;
  /** For each value of a number's high bits, the first range that the number may be in. */
  private readonly guesses: Int32Array;
  private readonly guessShift: number;

  /** @param ranges They cover all numbers, in ascending order. */
  constructor(
    readonly vertices: number,
    readonly ranges: readonly VertexRange[],
    ranks: number,
  ) {
    const bitsOf = (count: number): number => Math.max(0, Math.ceil(Math.log2(count)));
    const fewest = 4 * ranks;
    this.shift = Math.max(
      bitsOf(vertices / Math.max(MAX_BUCKETS, fewest)),
      Math.min(CACHED_SHIFT, bitsOf(vertices / fewest)),
    );
    const counts = (this.counts = new Int32Array(ranks));
    const rows = ranges.map(({ start, end, owner }) => (counts[owner] += end - start) - (end - start));
    const owners: number[] = [];
    this.firsts = counts.map((count, owner) => {
      const first = owners.length << this.shift;
      for (let left = count; left > 0; left -= 1 << this.shift) owners.push(owner);
      return first;
    });
    this.owners = Int32Array.from(owners);
    this.span = owners.length << this.shift;
    this.ends = Int32Array.from(ranges, ({ end }) => end);
    this.moves = Int32Array.from(ranges, ({ start, owner }, i) => this.firsts[owner] + rows[i] - start);
    this.guessShift = bitsOf(vertices / (64 * ranges.length || 1));
    this.guesses = new Int32Array((vertices >> this.guessShift) + 1);
    ranges.forEach(({ start, end }, i) =>
      this.guesses.fill(i, Math.ceil(start / 2 ** this.guessShift), Math.ceil(end / 2 ** this.guessShift)),
    );
  }

  /** Gives a function that replaces each number of a list with its vertex's position. */
  locatorIn(workspace: Workspace): (numbers: Words) => void {
    const [guesses, ends, moves] = [this.guesses, this.ends, this.moves].map((array) =>
      workspace.joined([array]),
    );
    return (numbers) =>
      numbers.inSteps((at, end) =>
        workspace.kernels.toPositions(at, end, guesses.at, this.guessShift, ends.at, moves.at),
      );
  }

  /** Gives the owner of a number, and its index there. */
  locate(number: number): { owner: number; vertex: number } {
    let range = this.guesses[number >> this.guessShift];
    while (number >= this.ends[range]) range++;
    const { owner } = this.ranges[range];
    return { owner, vertex: number + this.moves[range] - this.firsts[owner] };
  }

  /** Cuts consecutive numbers at the ends of ranges. `row` is the index of a piece's first vertex on its owner. */
  *piecesOf(first: number, count: number): Generator<VertexRange & { row: number }, void> {
    for (let i = this.guesses[first >> this.guessShift], start = first; start < first + count; i++) {
      const { owner } = this.ranges[i];
      const end = Math.min(first + count, this.ends[i]);
      if (end <= start) continue;
      yield { start, end, owner, row: start + this.moves[i] - this.firsts[owner] };
      start = end;
    }
  }

  /** The numbers of a rank's vertices, which ascend. */
  numbersOf(rank: Rank): Int32Array {
    const workspace = new Workspace(rank);
    const [numbers, piece] = [
      new Int32Array(this.counts[rank.id]),
      workspace.list(Math.min(PIECE, this.vertices)),
    ];
    for (const { start, end, owner, row } of this.piecesOf(0, this.vertices)) {
      for (let first = start; owner === rank.id && first < end; first += PIECE) {
        const some = piece.part(0, Math.min(PIECE, end - first));
        workspace.kernels.ascend(some.at, some.end, first);
        copyArray(some.array, numbers.subarray(row + first - start));
      }
    }
    workspace.free();
    return numbers;
  }
}
