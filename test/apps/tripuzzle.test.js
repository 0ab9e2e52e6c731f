import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { addCounts, toBigInt } from '../../dist/apps/tripuzzle/count.js';
import { search } from '../../dist/apps/tripuzzle/search.js';
import { json, multipol, refusal } from '../support/commands.js';
import { range } from '../support/schedules.js';

/** Depth first, on rows and columns, with no symmetry. */
function bruteForce(size, [holeRow, holeColumn]) {
  const board = range(size).map((row) =>
    range(row + 1).map((column) => row + 1 !== holeRow || column + 1 !== holeColumn),
  );
  const known = new Map();
  const count = (pegs) => {
    if (pegs === 1) return 1n;
    const key = String(board);
    if (known.has(key)) return known.get(key);
    let ways = 0n;
    for (const [row, cells] of board.entries()) {
      for (const column of cells.keys()) {
        for (const [down, right] of [
          [0, 1],
          [0, -1],
          [1, 0],
          [-1, 0],
          [1, 1],
          [-1, -1],
        ]) {
          const line = [0, 1, 2].map((step) => [row + step * down, column + step * right]);
          if (String(line.map(([r, c]) => board[r]?.[c])) !== 'true,true,false') continue;
          const flip = () => line.forEach(([r, c]) => (board[r][c] = !board[r][c]));
          flip();
          ways += count(pegs - 1);
          flip();
        }
      }
    }
    known.set(key, ways);
    return ways;
  };
  return count((size * (size + 1)) / 2 - 1);
}

test.each([2, 3, 4, 5])('size %i agrees with brute force for every hole', async (size) => {
  for (const hole of range(size).flatMap((row) => range(row + 1).map((column) => [row + 1, column + 1]))) {
    const [{ solutions }] = await simulate((rank) => search(rank, { size, hole }), {
      ranks: hole[0],
      seed: hole[1],
    });
    expect(solutions).toBe(bruteForce(size, hole));
  }
});

const solves = async (size, hole, ranks, solutions) => {
  expect(await json('tripuzzle', '--size', size, '--hole', hole, '-n', ranks)).toMatchObject({
    solutions,
    seconds: expect.any(Number),
  });
};

test.each([
  [5, '1,1', 1, '29760'],
  [5, '3,2', 5, '1550'],
  [6, '1,1', 3, '43419942138'],
])('size %i with the hole at %s, on %i ranks, has %s solutions', solves);

test.each([
  [7, '2,1', 2, '422164782932465380'],
  [7, '5,3', 2, '0'],
])('size %i with the hole at %s, on %i ranks, has %s solutions', { tags: ['slow'] }, solves);

test('it shows the board and the levels', async () => {
  const { stdout } = await multipol('tripuzzle', '--size', 4, '--hole', '2,1');
  expect(stdout).toMatch(/ o\n +\. o\n +o o o\n[^]*jumps │ pegs │ boards[^]*\n14 solutions in/);
});

test.each([
  [['--size', 8], /size 8 is too large/],
  [['--size', 'five'], /--size.*whole number/],
  [['--size', 5, '--hole', '2,3'], /no hole 2,3/],
  [['--hole', '0,0'], /no hole 0,0/],
  [['--hole', '3'], /ROW,COL/],
  [['-n', 0], /--ranks.*at least 1/],
])('%j is refused', async (args, message) => {
  expect(await refusal('tripuzzle', ...args)).toMatch(message);
});

test('counts add as bigints do, and one that overflows is refused', () => {
  const countOf = (n) => ({ high: Number(n >> 32n), low: Number(BigInt.asIntN(32, n)) });
  const limit = 2n ** 63n - 2n ** 32n;
  const counts = fc.bigInt({ min: 0n, max: limit - 1n });
  fc.assert(
    fc.property(counts, counts, (a, b) => {
      const sum = addCounts(addCounts(countOf(a), countOf(b)), countOf(0n));
      if (a + b < limit) expect(toBigInt(sum)).toBe(a + b);
      else expect(() => toBigInt(addCounts(sum, sum))).toThrow(/too large/);
    }),
  );
});
