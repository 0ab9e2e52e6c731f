import { stripVTControlCharacters } from 'node:util';
import { firstOf, type Line, MAX_TITLE_LINES, quote, type TextFile, words } from './text-file.js';

const MAX_ORDER = 2 ** 31 - 1;
/** Every row costs memory, even an empty one. These limits keep that in proportion to the file. */
const FREE_ROWS = 1_000_000;
const ROWS_PER_ENTRY = 10;

export const mostRows = (entries: number): number => FREE_ROWS + ROWS_PER_ENTRY * entries;

/** Finds the banner, even in quotes or in a terminal's colours. Such a banner is then refused, and not taken for a title. */
const bannerOf = (file: TextFile): Line | undefined =>
  firstOf(MAX_TITLE_LINES + 1, file.lines()).find(({ text }) =>
    /^[\s"]*%+\s*MatrixMarket/i.test(stripVTControlCharacters(text.slice(0, 200))),
  );

export const isMatrixMarket = (file: TextFile): boolean => bannerOf(file) !== undefined;

export const isComment = ({ text }: Line): boolean => text.trimStart().startsWith('%');

/** Rows and columns count from 1. An entry of a pattern has the value 1. */
type EntryVisitor = (row: number, column: number, value: number, line: Line) => void;

/** A real matrix in the Matrix Market exchange format, as coordinates or as an array. */
export class MatrixMarket {
  readonly rows: number;
  readonly columns: number;
  /** If it is not general, only one of each pair of mirrored entries is in the file. */
  readonly symmetry: 'general' | 'symmetric' | 'skew-symmetric';
  readonly hasValues: boolean;
  readonly banner: Line;
  readonly sizeLine: Line;
  readonly entries: number;
  readonly isDense: boolean;

  constructor(private readonly file: TextFile) {
    const banner = bannerOf(file) ?? file.fail(file.firstLine(), 'expected a Matrix Market banner');
    this.banner = banner;
    const kinds = words({ text: banner.text.toLowerCase().replace(/^[\s%]*matrixmarket/, '') });
    const choose = <const T extends string>(index: number, allowed: T[]): T =>
      allowed.find((word) => word === kinds[index]) ??
      file.fail(
        banner,
        `expected ${allowed.join(' or ')} in the banner, but found ${quote(kinds[index] ?? '')}`,
      );
    choose(0, ['matrix']);
    this.isDense = choose(1, ['coordinate', 'array']) === 'array';
    this.hasValues =
      choose(2, this.isDense ? ['real', 'double', 'integer'] : ['real', 'double', 'integer', 'pattern']) !==
      'pattern';
    this.symmetry = choose(3, ['general', 'symmetric', 'skew-symmetric']);

    const [sizeLine] = this.data();
    this.sizeLine = sizeLine ?? file.fail(undefined, 'the file ends before the size of the matrix');
    const [rows, columns, entries] = words(sizeLine);
    this.rows = file.integer(sizeLine, rows, 'the number of rows', 0, MAX_ORDER);
    this.columns = file.integer(sizeLine, columns, 'the number of columns', 0, MAX_ORDER);
    if (this.symmetry !== 'general' && this.rows !== this.columns)
      file.fail(sizeLine, `a ${this.symmetry} matrix must be square`);
    if (!this.isDense)
      this.entries = file.integer(sizeLine, entries, 'the number of entries', 0, Number.MAX_SAFE_INTEGER);
    else if (this.symmetry === 'general') this.entries = this.rows * this.columns;
    else this.entries = (this.rows * (this.rows + (this.symmetry === 'symmetric' ? 1 : -1))) / 2;

    const bytes = file.bytesUpTo(2 * this.entries);
    if (2 * this.entries > bytes)
      file.fail(sizeLine, `${this.entries} entries are announced, but the file has only ${bytes} bytes`);
    const [order, most] = [Math.max(this.rows, this.columns), mostRows(this.entries)];
    if (order > most)
      file.fail(sizeLine, `the order must be at most ${most} with so few entries, not ${order}`);
  }

  /** Visits the entries as the file has them. It pauses after every few thousand, for the caller to do the same. */
  *read(visit: EntryVisitor): Generator<void, void> {
    const readEntry = this.entryReader(visit);
    let count = 0;
    for (const line of this.data()) {
      if (line.number === this.sizeLine.number) continue;
      readEntry(line, ++count);
      if (count % 1024 === 0) yield;
    }
    this.checkCount(count);
  }

  /**
   * Makes a function that visits the entry on a line. Its `ordinal` says which entry that is, from 1 and ascending. For a matrix of
   * coordinates it may always be 0.
   */
  entryReader(visit: EntryVisitor): (line: Line, ordinal: number) => void {
    const { file, isDense, symmetry } = this;
    const firstRow = (column: number): number =>
      symmetry === 'general' ? 1 : column + (symmetry === 'symmetric' ? 0 : 1);
    const width = (isDense ? 0 : 2) + Number(this.hasValues);
    let [row, column, inEarlierColumns] = [0, 1, 0];
    return (line, ordinal) => {
      if (ordinal > this.entries)
        file.fail(line, `there are more than the ${this.entries} entries that were announced`);
      const fields = words(line);
      if (fields.length !== width) file.fail(line, `expected ${width} fields, but found ${fields.length}`);
      if (isDense) {
        while ((row = firstRow(column) + ordinal - 1 - inEarlierColumns) > this.rows)
          inEarlierColumns += this.rows + 1 - firstRow(column++);
      } else {
        row = file.integer(line, fields[0], 'the row', 1, this.rows);
        column = file.integer(line, fields[1], 'the column', 1, this.columns);
      }
      const value = this.hasValues ? file.number(line, fields[width - 1], 'the value') : 1;
      if (!isDense || value !== 0) visit(row, column, value, line);
    };
  }

  checkCount(count: number): void {
    if (count < this.entries)
      this.file.fail(undefined, `the file ends after ${count} of its ${this.entries} entries`);
  }

  private *data(): Generator<Line, void> {
    for (const line of this.file.lines())
      if (line.number > this.banner.number && !isComment(line)) yield line;
  }
}
