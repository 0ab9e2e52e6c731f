import { DelimitedFile, isNumeric, type Row } from '../../io/text/delimited.js';
import { isMatrixMarket, MatrixMarket } from '../../io/text/matrix-market.js';
import { firstOf, MAX_TITLE_LINES, TextFile } from '../../io/text/text-file.js';
import { MAX_ORDER, type Tridiagonal } from './matrix.js';

const DIAGONAL_NAME = /^(d|diag|(main.?)?diagonal)$/i;
const OFF_DIAGONAL_NAME = /^(e|(off|sub|super).?(diag|diagonal)?)$/i;

function readMatrixMarket(file: TextFile): Tridiagonal {
  const matrix = new MatrixMarket(file);
  const { rows: order, sizeLine, symmetry } = matrix;
  if (order !== matrix.columns)
    file.fail(sizeLine, `the matrix is ${order} by ${matrix.columns}, not square`);
  if (order < 1 || order > MAX_ORDER)
    file.fail(sizeLine, `the order must be from 1 to ${MAX_ORDER}, not ${order}`);
  if (symmetry === 'skew-symmetric') file.fail(matrix.banner, 'the matrix is skew-symmetric, not symmetric');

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

type Bands = [diagonal: number[], offDiagonal: number[]];

/** The order, then a row of `i d e` for each i. */
function readCollection(table: DelimitedFile, head: Row): Bands {
  const { file } = table;
  const order = file.integer(head, head.fields[0], 'the order', 1, MAX_ORDER);
  const [diagonal, offDiagonal]: Bands = [[], []];
  for (const row of table.rows(head.number + 1)) {
    if (diagonal.length === order)
      file.fail(row, `there are more than the ${order} rows that were announced`);
    if (row.fields.length !== 3) file.fail(row, `expected 3 fields, but found ${row.fields.length}`);
    if (table.number(row, 0, 'the row number') !== diagonal.length + 1)
      file.fail(row, `expected row ${diagonal.length + 1}, but found ${row.fields[0]}`);
    diagonal.push(table.number(row, 1, 'the diagonal entry'));
    offDiagonal.push(table.number(row, 2, 'the off-diagonal entry'));
  }
  if (diagonal.length < order)
    file.fail(undefined, `the file ends after ${diagonal.length} of its ${order} rows`);
  return [diagonal, offDiagonal];
}

/** Where a header has the diagonal and the off-diagonal, if it uses the usual names. */
function namedColumns({ fields }: Row): [d: number, e: number, width: number] | undefined {
  const [d, e] = [DIAGONAL_NAME, OFF_DIAGONAL_NAME].map((name) =>
    fields.findIndex((field) => name.test(field)),
  );
  return d < 0 || e < 0 ? undefined : [d, e, fields.length];
}

/** A row of `d e` for each i. The one off-diagonal entry too many is empty or 0: in the last row, or else the first. */
function readColumns(table: DelimitedFile, firstLine: number, [dAt, eAt, width] = [0, 1, 2]): Bands {
  const file: TextFile = table.file;
  const [diagonal, offDiagonal]: Bands = [[], []];
  const missing = (row?: Row): never => file.fail(row, 'the off-diagonal entry is missing');
  let last: Row | undefined;
  for (const row of table.rows(firstLine)) {
    if (diagonal.length === MAX_ORDER) file.fail(row, `there are more than ${MAX_ORDER} rows`);
    if (diagonal.length > 1 && Number.isNaN(offDiagonal.at(-1))) missing(last);
    if (row.fields.length > width) file.fail(row, `expected ${width} fields, but found ${row.fields.length}`);
    diagonal.push(table.number(row, dAt, 'the diagonal entry'));
    offDiagonal.push(row.fields.at(eAt) ? table.number(row, eAt, 'the off-diagonal entry') : NaN);
    last = row;
  }
  if (last === undefined) file.fail(undefined, 'there is no row of numbers');
  if (!Number.isNaN(offDiagonal[0]) && !offDiagonal.at(-1)) return [diagonal, offDiagonal];
  if (offDiagonal.shift())
    file.fail(
      last,
      'the last row has an off-diagonal entry, so the file may be cut short: it must be empty or 0',
    );
  if (Number.isNaN(offDiagonal.at(-1))) missing(last);
  offDiagonal.push(0);
  return [diagonal, offDiagonal];
}

function readTable(table: DelimitedFile): Bands {
  const { file } = table;
  const top = firstOf(MAX_TITLE_LINES + 3, table.rows());
  const header = top.find(namedColumns);
  // What comes before the first row that starts with a number is a title or a header.
  const start = top.findIndex(
    ({ fields }) => isNumeric(fields[0]) || (fields.length === 2 && isNumeric(fields[1])),
  );
  if (
    header !== undefined &&
    !top.some(({ number, fields }) => number < header.number && fields.every(isNumeric))
  )
    return readColumns(table, header.number + 1, namedColumns(header));
  if (start < 0) file.fail(top.at(0), 'there is no row of numbers at the top of the file');
  const isCollection =
    top[start].fields.length === 1 &&
    (top.at(start + 1)?.fields.length === 3 || /\.dat(\.gz)?$/i.test(file.path));
  return isCollection ? readCollection(table, top[start]) : readColumns(table, top[start].number);
}

/** Reads Matrix Market, the format of STCollection, or two columns. The contents tell which. */
export function readMatrix(path: string): Tridiagonal {
  const file = new TextFile(path, 'streamed');
  if (isMatrixMarket(file)) return readMatrixMarket(file);
  const [diagonal, offDiagonal] = readTable(new DelimitedFile(file));
  return { diagonal: Float64Array.from(diagonal), offDiagonal: Float64Array.from(offDiagonal).fill(0, -1) };
}
