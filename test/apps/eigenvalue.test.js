import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { eigenvalues } from '../../dist/apps/eigenvalue/eigenvalues.js';
import { randomMatrix } from '../../dist/apps/eigenvalue/matrix.js';
import { LANES } from '../../dist/apps/eigenvalue/layout.js';
import { recurrence } from '../../dist/apps/eigenvalue/recurrence.js';
import { withKernels } from '../support/kernels.js';
import { readMatrix } from '../../dist/apps/eigenvalue/read-matrix.js';
import { parseNumber } from '../../dist/io/text/numbers.js';
import { json, multipol, refusal, scratchFolder } from '../support/commands.js';
import { dataFile, hasData } from '../support/data.js';
import { ascending, forAll, range, schedules } from '../support/schedules.js';

const matrixOf = (d, e) => ({
  diagonal: Float64Array.from(d),
  offDiagonal: Float64Array.from(d, (_, i) => (i < d.length - 1 ? e[i] : 0)),
});
const solve = async (matrix, method, options = { ranks: 1 }) => [
  ...(await simulate((rank) => eigenvalues(rank, matrix, method), options))[0].eigenvalues,
];

function expectClose(found, expected, error = 1e-13 * Math.max(...expected.map(Math.abs))) {
  expect(found).toHaveLength(expected.length);
  expect(Math.max(0, ...found.map((value, i) => Math.abs(value - expected[i])))).toBeLessThanOrEqual(error);
}

/** Jacobi's rotations on the full matrix: slow, and unrelated to bisection. */
function jacobi({ diagonal, offDiagonal }) {
  const n = diagonal.length;
  const a = range(n).map((i) =>
    range(n).map((j) => (i === j ? diagonal[i] : Math.abs(i - j) === 1 ? offDiagonal[Math.min(i, j)] : 0)),
  );
  for (let sweep = 0; sweep < 30; sweep++) {
    for (const p of range(n)) {
      for (const q of range(p).filter((q) => a[p][q] !== 0)) {
        const angle = Math.atan((2 * a[p][q]) / (a[q][q] - a[p][p])) / 2;
        const turn = (x, y) => [
          Math.cos(angle) * x - Math.sin(angle) * y,
          Math.sin(angle) * x + Math.cos(angle) * y,
        ];
        for (const row of a) [row[p], row[q]] = turn(row[p], row[q]);
        for (const k of range(n)) [a[p][k], a[q][k]] = turn(a[p][k], a[q][k]);
        a[p][q] = a[q][p] = 0;
      }
    }
  }
  return ascending(range(n).map((i) => a[i][i]));
}

const entry = fc.oneof(
  fc.constantFrom(0, -0, 1, 1, -1, 2, 1e-9, 1e-15, 1e-170),
  fc.integer({ min: -1e6, max: 1e6 }).map((n) => n / 1e5),
);
const matrices = fc.array(fc.tuple(entry, entry), { minLength: 1, maxLength: 14 }).map((rows) =>
  matrixOf(
    rows.map(([d]) => d),
    rows.map(([, e]) => e),
  ),
);

test('it agrees with Jacobi on zeros, clusters and all scales', () =>
  fc.assert(
    fc.asyncProperty(matrices, fc.constantFrom(1, 2 ** 1015, 2 ** -400), async (matrix, scale) => {
      const scaled = {
        diagonal: matrix.diagonal.map((d) => d * scale),
        offDiagonal: matrix.offDiagonal.map((e) => e * scale),
      };
      expectClose(
        (await solve(scaled)).map((value) => value / scale),
        jacobi(matrix),
      );
    }),
    { numRuns: 500 },
  ));

test.each([1, 4e307, 1e-305])(
  'the second difference matrix times %d has its known spectrum',
  async (scale) => {
    const found = await solve(
      matrixOf(
        range(300).map(() => 2 * scale),
        range(300).map(() => -scale),
      ),
    );
    expectClose(
      found,
      range(300).map((k) => 4 * Math.sin((Math.PI * (k + 1)) / 602) ** 2 * scale),
    );
  },
);

test('the result is identical on any number of ranks and any schedule', async () => {
  const matrix = randomMatrix(300, 5);
  const expected = await solve(matrix);
  await forAll(schedules(), fc.constantFrom('steal', 'push'), async (options, balance) => {
    expect(await solve(matrix, { balance }, options)).toEqual(expected);
  });
});

test('indices, values and a tolerance select from the whole spectrum', () =>
  forAll(matrices, fc.nat(), fc.nat(), async (matrix, a, b) => {
    const all = jacobi(matrix);
    const error = 1e-13 * Math.max(...all.map(Math.abs));
    const [first, last] = ascending([a % all.length, b % all.length]);
    expectClose(await solve(matrix, { indices: [first + 1, last + 1] }), all.slice(first, last + 1), error);
    expectClose(
      await solve(matrix, { values: [-0.70707, 3.31313] }),
      all.filter((value) => value > -0.70707 && value < 3.31313),
      error,
    );
    expectClose(await solve(matrix, { tolerance: 0.01 }), all, 0.01);
  }));

describe.skipIf(!hasData)('STCollection', { tags: ['slow'] }, () => {
  const names = hasData
    ? readdirSync(dataFile('tridiagonal')).filter((name) => name.endsWith('.dat'))
    : ['absent'];
  test.each(names)('%s matches its eigenvalues', async (name) => {
    const [, ...expected] = readFileSync(dataFile('tridiagonal', name.replace('.dat', '.eig')), 'utf8')
      .trim()
      .split(/\s+/);
    expectClose(
      (await json('eigenvalue', dataFile('tridiagonal', name))).eigenvalues,
      expected.map(parseNumber),
    );
  });
});

describe('files', () => {
  const { write } = scratchFolder();
  const banner = '%%MatrixMarket matrix';

  test.each([
    '3\n1 1.5 4\n2 2.0D0 -5\n3 3 0\n',
    '1.5,4\n2,-5\n3,\n',
    'My matrix\ndiagonal;off\n1,5;4\n2;-5\n3;0\n',
    '1.5\n2 4\n3 -5\n',
    `${banner} coordinate real symmetric\n% note\n3 3 5\n1 1 1.5\n2 2 2\n3 3 3\n2 1 4\n3 2 -5\n`,
    `${banner} coordinate real general\n3 3 8\n1 1 1.5\n2 2 2\n3 3 3\n2 1 4\n1 2 4\n3 2 -5\n2 3 -5\n1 3 0\n`,
    `${banner} array real symmetric\n3 3\n1.5\n4\n0\n2\n-5\n3\n`,
  ])('%j is read', (text) => {
    expect(readMatrix(write('matrix', text))).toEqual(matrixOf([1.5, 2, 3], [4, -5]));
  });

  test.each([
    ['2\n1 NaN 4\n2 2 0\n', ':2: the diagonal entry must be a finite number, not "NaN"'],
    ['NaN,1\n2,0\n', ':1: the diagonal entry must be a finite number'],
    ['1,1e999\n2,0\n', ':1: the off-diagonal entry must be a finite number'],
    ['3\n1 1 4\n2 2 0\n', ': the file ends after 2 of its 3 rows'],
    ['2\n1 1 4\n2 2\n', ':3: expected 3 fields'],
    ['2\n1 1 4\n3 2 0\n', ':3: expected row 2'],
    ['1,4\n2,5\n', ':2: the last row has an off-diagonal entry'],
    [`${banner} coordinate real symmetric\n3 3 1\n3 1 2\n`, ':3: entry (3, 1) is off the three diagonals'],
    [`${banner} coordinate real general\n2 2 1\n2 1 2\n`, ': the matrix is not symmetric'],
    [`${banner} coordinate real symmetric\n2 2 2\n2 1 2\n`, ': the file ends after 1 of its 2 entries'],
    [`${banner} coordinate real symmetric\n2 2 2\n2 1 2\n1 2 2\n`, ':4: entry (1, 2) is given twice'],
    [`${banner} coordinate complex hermitian\n`, ':1: expected real or'],
    [`${banner} coordinate real symmetric\n2000000000 2000000000 1\n`, ':2: the order must be'],
  ])('%j is refused', (text, message) => {
    expect(() => readMatrix(write('matrix', text))).toThrow(`matrix${message}`);
  });

  test('the command prints the eigenvalues, or one line that says why not', { tags: ['slow'] }, async () => {
    expect((await multipol('eigenvalue', write('one.dat', '1\n1 7.25 0\n'))).stdout).toMatch(
      /^1 {2}7\.25\n1 eigenvalue of/,
    );
    expect(await json('eigenvalue', '--random', 50, '--indices', '3-4')).toMatchObject({
      firstIndex: 3,
      eigenvalues: { length: 2 },
    });
    expect(await refusal('eigenvalue', write('huge.csv', '1e308,1e308\n1e308\n'))).toContain(
      'too large for a double',
    );
    expect(await refusal('eigenvalue', 'nothing.csv')).toBe('multipol: nothing.csv: there is no such file\n');
    expect(await refusal('eigenvalue', '--random', 5, '--indices', '5-6')).toContain(
      'no eigenvalue number 6',
    );
    expect(await refusal('eigenvalue')).toContain('either a file or --random');
  });
});

test('the vector recurrence gives the bits of the scalar one, with zero pivots too', () => {
  const entry = fc.oneof(fc.constantFrom(0, 1, -1), fc.double({ min: -2, max: 2, noNaN: true }));
  const shifts = fc.array(entry, { minLength: LANES, maxLength: LANES });
  fc.assert(
    fc.property(fc.array(fc.tuple(entry, entry), { minLength: 2 }), shifts, fc.nat(1), (rows, at, start) => {
      const [vector, scalar] = ['wasm', 'js'].map((kind) => {
        const lanes = withKernels(kind, () => recurrence(rows.length));
        lanes.rows.set(rows.flatMap(([d, e]) => [d, e * e]));
        lanes.shifts.set(at);
        lanes.run(start, rows.length);
        return [...lanes.counts, ...lanes.slopes];
      });
      expect(vector).toEqual(scalar);
    }),
  );
});
