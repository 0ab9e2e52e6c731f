import { DelimitedFile, type Row } from '../text/delimited.js';
import { isMatrixMarket, MatrixMarket } from '../text/matrix-market.js';
import { TextFile } from '../text/text-file.js';
import { MAX_ORDER, type Tridiagonal } from './matrix.js';

function readMatrixMarket(file: TextFile): Tridiagonal {
  const matrix = new MatrixMarket(file);
  const { rows: order, sizeLine, symmetry } = matrix;
  if (order !== matrix.columns)
    file.fail(sizeLine, `the matrix is ${order} by ${matrix.columns}, not square`);
  if (order < 1 || order > MAX_ORDER)
    file.fail(sizeLine, `the order must be from 1 to ${MAX_ORDER}, not ${order}`);
  if (symmetry === 'skew-symmetric')
    file.fail(file.firstLine(), 'the matrix is skew-symmetric, not symmetric');

  const [above, diagonal, below] = [0, 1, 2].map(() => new Float64Array(order).fill(NaN));
  const reading = matrix.read((row, column, value, line) => {
    if (Math.abs(row - column) > 1) {
      if (value !== 0) file.fail(line, `entry (${row}, ${column}) is off the three diagonals`);
      return;
    }
    const band = row === column ? diagonal : row < column && symmetry === 'general' ? above : below;
    const index = Math.min(row, column) - 1;
    if (!Number.isNaN(band[index])) file.fail(line, `entry (${row}, ${column}) is given twice`);
    band[index] = value;
  });
  while (!reading.next().done);

  const offDiagonal = below.map((value) => value || 0);
  const odd = symmetry === 'general' ? offDiagonal.findIndex((value, i) => value !== (above[i] || 0)) : -1;
  if (odd >= 0)
    file.fail(
      undefined,
      `the matrix is not symmetric: entries (${odd + 2}, ${odd + 1}) and (${odd + 1}, ${odd + 2}) differ`,
    );
  return { diagonal: diagonal.map((value) => value || 0), offDiagonal };
}

/** The order, then a row of `i d e` for each i. */
function readCollection(table: DelimitedFile, [head, ...rows]: Row[]): number[][] {
  const { file } = table;
  const order = file.integer(head, head.fields[0], 'the order', 1, MAX_ORDER);
  if (rows.length > order)
    file.fail(rows[order], `there are more than the ${order} rows that were announced`);
  const entries = rows.map((row, i) => {
    if (row.fields.length !== 3) file.fail(row, `expected 3 fields, but found ${row.fields.length}`);
    if (table.number(row, 0, 'the row number') !== i + 1)
      file.fail(row, `expected row ${i + 1}, but found ${row.fields[0]}`);
    return [table.number(row, 1, 'the diagonal entry'), table.number(row, 2, 'the off-diagonal entry')];
  });
  if (rows.length < order) file.fail(undefined, `the file ends after ${rows.length} of its ${order} rows`);
  return entries;
}

/** A row of `d e` for each i. The one off-diagonal entry too many is empty or 0: in the last row, or else the first. */
function readColumns(table: DelimitedFile, rows: Row[]): number[][] {
  const { file } = table;
  const isSpare = (row: Row): boolean =>
    row.fields.length < 2 || table.number(row, 1, 'the off-diagonal entry') === 0;
  const last = rows[rows.length - 1];
  const spareFirst = rows[0].fields.length < 2 || !isSpare(last);
  if (spareFirst && !isSpare(rows[0])) {
    file.fail(
      last,
      'the last row has an off-diagonal entry, so the file may be cut short: it must be empty or 0',
    );
  }
  return rows.map((row, i) => {
    if (row.fields.length > 2) file.fail(row, `expected 2 fields, but found ${row.fields.length}`);
    const offDiagonal =
      row === last ? 0 : table.number(spareFirst ? rows[i + 1] : row, 1, 'the off-diagonal entry');
    return [table.number(row, 0, 'the diagonal entry'), offDiagonal];
  });
}

/** Reads Matrix Market, the format of STCollection, or two columns. The contents tell which. */
export function readMatrix(path: string): Tridiagonal {
  const file = new TextFile(path);
  if (isMatrixMarket(file)) return readMatrixMarket(file);
  const table = new DelimitedFile(file);
  const all = [...table.rows()];
  // What comes before the first row that starts with a number is a title or a header.
  const start = all.findIndex(
    ({ fields }) =>
      DelimitedFile.isNumeric(fields[0]) || (fields.length === 2 && DelimitedFile.isNumeric(fields[1])),
  );
  if (start < 0) file.fail(undefined, 'there is no row of numbers');
  const rows = all.slice(start);
  const isCollection =
    rows[0].fields.length === 1 && (rows.at(1)?.fields.length === 3 || /\.dat$/i.test(path));
  const entries = isCollection ? readCollection(table, rows) : readColumns(table, rows);
  return {
    diagonal: Float64Array.from(entries, ([d]) => d),
    offDiagonal: Float64Array.from(entries, ([, e]) => e).fill(0, -1),
  };
}
